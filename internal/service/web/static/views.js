// The views of the control room, in the order and the groups in which the navigation shows them.
/** @import { IconName } from "./icons.js" */
/** @import { View } from "./types.js" */
import { mapView } from "./partners/map.js";
import { siteView } from "./partners/site.js";
import { statementView } from "./partners/statement.js";
import { state } from "./state.js";
import { actionsView } from "./views/actions.js";
import { adviceView } from "./views/advice.js";
import { alertsView } from "./views/alerts.js";
import { dispatchView } from "./views/dispatch.js";
import { frontView } from "./views/front.js";
import { loadView } from "./views/load.js";
import { lookingBackView } from "./views/looking-back.js";
import { materialsView } from "./views/materials.js";
import { ordersView } from "./views/orders.js";
import { planView } from "./views/plan.js";
import { resourcesView } from "./views/resources.js";
import { riskView } from "./views/risk.js";

/**
 * @typedef {object} Tab
 * @property {string} id what follows the # in its address
 * @property {string} name
 * @property {IconName} icon
 * @property {View} view
 * @property {() => boolean} [used] whether this plant and this user have a use for it; always, if absent
 * @property {boolean} [bare] the figures of the schedule in force are not shown above it
 */

const allSites = { sites: () => state.pool?.sites.map((site) => site.id) ?? [], mayChange: () => Boolean(state.status?.may_write) };
const isNetwork = () => allSites.sites().length > 1;

/** @type {Record<string, Tab[]>} */
export const groups = {
  Now: [
    { id: "plan", name: "Plan", icon: "plan", view: planView() },
    { id: "orders", name: "Orders", icon: "box", view: ordersView() },
    { id: "resources", name: "Resources", icon: "machine", view: resourcesView() },
    { id: "dispatch", name: "Dispatch", icon: "list", view: dispatchView(), bare: true },
    { id: "alerts", name: "Alerts", icon: "bell", view: alertsView() },
    { id: "materials", name: "Materials", icon: "layers", view: materialsView(), used: () => Boolean(state.pool?.items.length) },
    { id: "sites", name: "Sites", icon: "calendar", view: siteView(allSites), used: isNetwork, bare: true },
    { id: "map", name: "Map", icon: "map", view: mapView(), used: isNetwork, bare: true },
  ],
  Ahead: [
    { id: "load", name: "Load", icon: "load", view: loadView(), bare: true },
    { id: "help", name: "What helps", icon: "flask", view: adviceView() },
    { id: "risk", name: "Risk", icon: "dice", view: riskView() },
    { id: "trade-offs", name: "Trade-offs", icon: "front", view: frontView() },
  ],
  Past: [
    { id: "looking-back", name: "Looking back", icon: "history", view: lookingBackView(), bare: true },
    { id: "statement", name: "Statement", icon: "receipt", view: statementView({ ...allSites, whole: true }), used: isNetwork, bare: true },
    { id: "changes", name: "Changes", icon: "user", view: actionsView(), used: () => Boolean(state.status?.may_write), bare: true },
  ],
};
