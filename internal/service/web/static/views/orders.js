/** @import { Order, View } from "../types.js" */
import { addOrder } from "../actions.js";
import { h, render } from "../dom.js";
import { number } from "../figures.js";
import { state, update } from "../state.js";
import { clock, duration } from "../time.js";
import { blank, button, matches, orderBadge, pager, searchBox, segments, selectableRow, table } from "../widgets.js";

/** @type {Record<string, (order: Order) => boolean>} */
const filters = {
  Open: (order) => order.state !== "done",
  "Need attention": (order) => ["unscheduled", "late", "at-risk"].includes(order.state),
  Done: (order) => order.state === "done",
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
    render(
      tools,
      segments(
        "Orders to show",
        Object.entries(filters).map(([name, test]) => [name, `${name} ${number(state.orders.filter(test).length)}`]),
        filter,
        (name) => {
          filter = name;
          update();
        },
      ),
    );
    const orders = state.orders.filter((o) => filters[filter](o) && matches(search.query(), o.id, o.product, o.customer));
    const none = blank("check", "No orders here", "None matches this filter and search.");
    render(list, orders.length === 0 ? none : [orderTable(pages.cut(orders)), pages.more(orders)]);
  }

  const toolbar = h("div", { class: "toolbar" }, tools, search.element, button("Add order", addOrder, { icon: "plus", kind: "last" }));
  return { element: h("section", { class: "card orders", "aria-label": "Orders" }, toolbar, list), refresh };
}

/** @param {Order[]} orders */
function orderTable(orders) {
  const widest = orders.reduce((most, o) => Math.max(most, Math.abs(o.slack ?? 0)), 0);
  const rows = orders.map((o) => {
    const [done, due] = [o.done, o.due].map((t) => t !== undefined && clock(t));
    return selectableRow(
      { kind: "order", id: o.id },
      orderBadge(o),
      slack(o, widest),
      done,
      due,
      o.product,
      number(o.quantity),
      o.customer,
    );
  });
  return table(["Order", "State", "Slack", "Done", "Due", "Product", "Quantity", "Customer"], rows);
}

/**
 * A bar that reaches left for lateness and right for time to spare.
 * @param {Order} order
 * @param {number} widest
 */
function slack({ slack: spare }, widest) {
  if (spare === undefined) return undefined;
  const bar = h("span", { class: spare < 0 ? "late" : "spare", style: { width: `${(50 * Math.abs(spare)) / (widest || 1)}%` } });
  return h("span", { class: "slack" }, h("span", { class: "track" }, bar), `${duration(spare)} ${spare < 0 ? "late" : "spare"}`);
}
