// The page of a site's user and of a customer. It asks only for what is theirs, and follows no event stream.
/** @import { Tab } from "./views.js" */
import { byId, h, render } from "./dom.js";
import { banner, brand, lostBanner, plantClock, themeButton } from "./frame.js";
import { renderNavigation } from "./navigation.js";
import { customerView } from "./partners/customer.js";
import { siteView } from "./partners/site.js";
import { statementView } from "./partners/statement.js";
import { request } from "./server.js";
import { state, update, watch } from "./state.js";
import { followTheme } from "./theme.js";
import { userMenu } from "./user.js";

const pollInterval = 2000;

/** @type {Tab[] | undefined} */
let tabs;

/**
 * Returns the views of a user. One who sees the whole plant names a partner in the address, to see what that partner sees.
 * @param {{role: string, sites: string[], customer?: string, may_write: boolean}} me
 * @returns {Tab[]}
 */
function tabsOf(me) {
  const query = new URLSearchParams(location.search);
  const customer = me.customer ?? (me.role !== "site" && query.get("customer"));
  const sites = me.role === "site" ? me.sites : query.getAll("site");
  const mayChange = me.role !== "viewer";
  if (customer) return [{ id: "orders", name: "Orders", icon: "box", view: customerView(customer, mayChange) }];
  if (sites.length === 0) return [];
  const scope = { sites: () => sites, mayChange: () => mayChange };
  return [
    { id: "site", name: "Work", icon: "calendar", view: siteView(scope) },
    { id: "statement", name: "Statement", icon: "receipt", view: statementView(scope) },
  ];
}

async function poll() {
  try {
    const [me, clock] = await Promise.all([request("GET", "me"), request("GET", "clock")]);
    // A site's user may also have sources that are no sites.
    if (clock.loaded && !tabs?.length) tabs = tabsOf({ ...me, sites: me.role === "site" ? await request("GET", "sites") : [] });
    const status = { ...clock, objectives: [], revision: 0, position: 0, may_write: false, order_source: "" };
    update({ status, statusAt: performance.now(), lostAt: 0 });
  } catch {
    update({ lostAt: state.lostAt || Date.now() });
  }
  setTimeout(poll, pollInterval);
}

function notice() {
  if (state.lostAt) return lostBanner();
  if (state.status?.loaded === false) return banner("info", "clock", "There is no plant yet.", "The page shows it once there is one.");
  const hint = "The plant has none of this user's sites. A planner adds ?site=NAME or ?customer=NAME to the address.";
  return tabs?.length === 0 && banner("info", "eye", "There is nothing to show.", hint);
}

function refresh() {
  const { status } = state;
  const actions = h("div", { class: "actions", "data-key": "actions" }, themeButton(), userMenu(update));
  render(byId("header"), brand(), status?.loaded && plantClock(status.timezone), actions);
  render(byId("banner"), notice());
  document.body.classList.toggle("lost", state.lostAt > 0);
  if (!status?.loaded || !tabs?.length) return;
  const tab = tabs.find(({ id }) => `#${id}` === location.hash) ?? tabs[0];
  renderNavigation(tabs.length > 1 ? { Views: tabs } : {}, tab);
  if (byId("view").firstChild !== tab.view.element) byId("view").replaceChildren(tab.view.element);
  tab.view.refresh();
}

watch(refresh);
addEventListener("hashchange", () => update());
followTheme();
poll();
