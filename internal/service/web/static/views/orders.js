/** @import { Child } from "../dom.js" */
/** @import { Order, View } from "../types.js" */
import { addOrder } from "../actions/orders.js";
import { uploadOrders } from "../actions/upload.js";
import { chanceCell, dateOrNever } from "../chances.js";
import { h, render } from "../dom.js";
import { number } from "../figures.js";
import { state, update } from "../state.js";
import { orderBadge } from "../states.js";
import { clock, duration } from "../time.js";
import { blank, button, matches, pager, searchBox, segments, selectableRow, table } from "../widgets.js";

/** @type {Record<string, (order: Order) => boolean>} */
const filters = {
  Open: (order) => !order.added && order.state !== "done",
  "Need attention": (order) => ["unscheduled", "short", "late", "at-risk"].includes(order.state),
  Done: (order) => !order.added && order.state === "done",
  "Added by takt": (order) => Boolean(order.added),
};

/**
 * The orders, those at risk first.
 * @returns {View}
 */
export function ordersView() {
  let filter = "Open";
  const search = searchBox("Search orders");
  const pages = pager();
  const [tools, list] = [h("div", { class: "tools" }), h("div", { class: "scroll" })];

  function refresh() {
    const all = state.orders;
    if (!all) return;
    const offered = Object.entries(filters).filter(([name, test]) => name !== "Added by takt" || name === filter || all.some(test));
    render(
      tools,
      segments(
        "Orders to show",
        offered.map(([name, test]) => [name, `${name} ${number(all.filter(test).length)}`]),
        filter,
        (name) => {
          filter = name;
          update();
        },
      ),
    );
    const orders = all.filter((o) => filters[filter](o) && matches(search.query(), o.id, o.product, o.customer));
    const orderTable = all.some((o) => o.risk) ? chanceTable : slackTable;
    const none = blank("check", "No orders here", "None matches this filter and search.");
    render(list, orders.length === 0 ? none : [orderTable(pages.cut(orders)), pages.more(orders)]);
  }

  const actions = [button("Upload orders", uploadOrders, { icon: "upload" }), button("Add order", addOrder, { icon: "plus" })];
  const toolbar = h("div", { class: "toolbar" }, tools, search.element, h("div", { class: "tools last" }, actions));
  return { element: h("section", { class: "card orders", "aria-label": "Orders" }, toolbar, list), refresh };
}

/** @param {Order} o */
const makes = (o) => [`${number(o.quantity)}${o.product ? ` × ${o.product}` : ""}`, o.short && h("small", {}, ` ${number(o.short)} short`)];

/** @param {number} spare */
const slackText = (spare) => `${duration(spare)} ${spare < 0 ? "late" : "spare"}`;

/**
 * The orders of a plant that has no chances yet.
 * @param {Order[]} orders
 */
function slackTable(orders) {
  const widest = orders.reduce((most, o) => Math.max(most, Math.abs(o.slack ?? 0)), 0);
  const rows = orders.map((o) => {
    const [done, due] = [o.done, o.due].map((t) => t !== undefined && clock(t));
    return selectableRow({ kind: "order", id: o.id }, orderBadge(o), slack(o, widest), done, due, makes(o), o.customer);
  });
  return table(["Order", "State", "Slack", "Done", "Due", "Makes", "Customer"], rows);
}

/**
 * The same with the chances, for which each cell takes two lines.
 * @param {Order[]} orders
 */
function chanceTable(orders) {
  /** @type {(first: Child | Child[], second: Child) => HTMLElement} */
  const pair = (first, second) => h("div", { class: "pair" }, first, h("p", {}, second));
  const rows = orders.map((o) =>
    selectableRow(
      { kind: "order", id: o.id },
      pair(orderBadge(o), o.slack !== undefined && slackText(o.slack)),
      chanceCell(o),
      pair(o.done !== undefined && clock(o.done), o.due !== undefined && `due ${clock(o.due)}`),
      o.risk && pair(dateOrNever(o.risk.p50), `safe ${dateOrNever(o.risk.p90)}`),
      pair(makes(o), o.customer),
    ),
  );
  return table(["Order", "State", "Chance", "Done", "Likely", "Makes"], rows);
}

/**
 * A bar that reaches left for lateness and right for time to spare.
 * @param {Order} order
 * @param {number} widest
 */
function slack({ slack: spare }, widest) {
  if (spare === undefined) return undefined;
  const bar = h("span", { class: spare < 0 ? "late" : "spare", style: { width: `${(50 * Math.abs(spare)) / (widest || 1)}%` } });
  return h("span", { class: "slack" }, h("span", { class: "track" }, bar), slackText(spare));
}
