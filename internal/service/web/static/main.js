/** @import { Comparison } from "./types.js" */
import { followProposal } from "./changes.js";
import { byId, render } from "./dom.js";
import { renderHeader } from "./header.js";
import { follow } from "./live.js";
import { renderNavigation } from "./navigation.js";
import { comparisonPanel } from "./panels/comparison.js";
import { feedPanel } from "./panels/feed.js";
import { orderPanel } from "./panels/order.js";
import { poolPanel } from "./panels/pool.js";
import { resourcePanel } from "./panels/resource.js";
import { state, update, watch } from "./state.js";
import { followTheme } from "./theme.js";
import { groups } from "./views.js";
import { welcomeView } from "./views/welcome.js";

const tabs = Object.values(groups).flat();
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
  document.body.classList.toggle("bare", Boolean(tab.bare));
  renderHeader();
  renderNavigation(state.status?.loaded ? groups : {}, tab);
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
  } else if (/^[1-9]$/.test(event.key)) byId("navigation").querySelectorAll("a")[Number(event.key) - 1]?.click();
}

watch(followProposal);
watch(refresh);
addEventListener("hashchange", () => update());
addEventListener("keydown", shortcut);
followTheme();
follow();
