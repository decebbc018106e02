/** @import { IconName } from "./icons.js" */
/** @import { Comparison, View } from "./types.js" */
import { followProposal } from "./changes.js";
import { byId, render } from "./dom.js";
import { renderHeader } from "./header.js";
import { follow } from "./live.js";
import { comparisonPanel } from "./panels/comparison.js";
import { feedPanel } from "./panels/feed.js";
import { orderPanel } from "./panels/order.js";
import { poolPanel } from "./panels/pool.js";
import { resourcePanel } from "./panels/resource.js";
import { state, update, watch } from "./state.js";
import { followTheme } from "./theme.js";
import { dispatchView } from "./views/dispatch.js";
import { frontView } from "./views/front.js";
import { materialsView } from "./views/materials.js";
import { ordersView } from "./views/orders.js";
import { planView } from "./views/plan.js";
import { resourcesView } from "./views/resources.js";
import { welcomeView } from "./views/welcome.js";

/** @type {{id: string, name: string, icon: IconName, view: View, used?: () => boolean}[]} */
const tabs = [
  { id: "plan", name: "Plan", icon: "plan", view: planView() },
  { id: "orders", name: "Orders", icon: "box", view: ordersView() },
  { id: "resources", name: "Resources", icon: "machine", view: resourcesView() },
  { id: "trade-offs", name: "Trade-offs", icon: "front", view: frontView() },
  { id: "dispatch", name: "Dispatch", icon: "list", view: dispatchView() },
  { id: "materials", name: "Materials", icon: "layers", view: materialsView(), used: () => Boolean(state.pool?.items.length) },
];
const welcome = welcomeView();

const currentTab = () => tabs.find((tab) => tab.id === location.hash.slice(1).split("/")[0]) ?? tabs[0];

/** @param {Comparison | undefined} comparison the one on the chart, if the chart is on show */
function panel(comparison) {
  const { selection } = state;
  if (selection?.kind === "order") return orderPanel(selection, comparison);
  if (comparison) return comparisonPanel(comparison);
  if (!selection) return feedPanel();
  return selection.kind === "pool" ? poolPanel(selection.id) : resourcePanel(selection);
}

function refresh() {
  const tab = currentTab();
  document.body.dataset.view = state.status?.loaded ? tab.id : "welcome";
  renderHeader(
    tabs.filter((other) => other === tab || (other.used?.() ?? true)),
    tab.id,
  );
  if (!state.status) return;
  const view = state.status.loaded ? tab.view : welcome;
  if (byId("view").firstChild !== view.element) byId("view").replaceChildren(view.element);
  document.body.classList.toggle("comparing", tab.id === "plan" && state.comparison !== undefined);
  document.body.classList.toggle("lost", state.lostAt > 0);
  render(byId("panel"), !view.wide && panel(tab.id === "plan" ? state.comparison : undefined));
  view.refresh();
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
  const typing = event.target instanceof Element && event.target.closest("input, select, dialog");
  if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Escape") update(state.selection ? { selection: undefined } : { comparison: undefined });
  else if (event.key === "/") {
    event.preventDefault();
    byId("view").querySelector("input")?.focus();
  } else if (tabs[Number(event.key) - 1]) location.hash = tabs[Number(event.key) - 1].id;
}

watch(followProposal);
watch(refresh);
addEventListener("hashchange", () => update());
addEventListener("keydown", shortcut);
followTheme();
follow();
