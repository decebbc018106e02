/** @import { View } from "../types.js" */
import { h, render } from "../dom.js";
import { number } from "../figures.js";
import { state, update } from "../state.js";
import { clock, duration, now } from "../time.js";
import { blank, link, matches, pager, plainRow, searchBox, segments, table } from "../widgets.js";

/** @param {string[]} ids */
const orderLinks = (ids) =>
  h(
    "span",
    { class: "names" },
    [...new Set(ids)].map((id) => link({ kind: "order", id })),
  );

/**
 * What is to be bought, what is on its way and what is in stock, each with the orders that count on it.
 * @returns {View}
 */
export function materialsView() {
  let shown = "To buy";
  const search = searchBox("Search materials");
  const pages = pager();
  const [tools, list] = [h("div", { class: "tools" }), h("div", { class: "scroll" })];

  function refresh() {
    const { schedule, pool } = state;
    if (!schedule || !pool) return;
    const pegs = Map.groupBy(schedule.pegs, (peg) => (peg.from === "stock" ? `${peg.item}\0${peg.site ?? ""}` : peg.from));
    /** @param {string} supply */
    const takers = (supply) => (pegs.get(supply) ?? []).map((peg) => peg.order);
    /** @param {string} item */
    const leadTime = (item) => pool.items.find((i) => i.id === item && i.lead_time !== undefined)?.lead_time ?? 0;
    /** @type {Record<string, {columns: string[], rows: {cells: string[], orders: string[]}[]}>} */
    const lists = {
      "To buy": {
        columns: ["Item", "Missing", "Needed", "Order by", "For"],
        rows: schedule.shortages.map(({ item, quantity, needed, orders }) => {
          const latest = needed - leadTime(item);
          return { cells: [item, number(quantity), clock(needed), latest > now() ? clock(latest) : "now"], orders };
        }),
      },
      Receipts: {
        columns: ["Receipt", "Item", "Quantity", "Arrives", "Site", "For"],
        rows: pool.receipts.map((r) => ({
          cells: [r.id, r.item, number(r.quantity), clock(r.arrives), r.site ?? "any"],
          orders: takers(r.id),
        })),
      },
      Stock: {
        columns: ["Item", "Last count", "Site", "Lead time", "For"],
        rows: pool.items.map(({ id, stock, site, lead_time: lead }) => ({
          cells: [id, number(stock), site ?? "any", lead === undefined ? "" : duration(lead)],
          orders: takers(`${id}\0${site ?? ""}`),
        })),
      },
    };
    render(
      tools,
      segments(
        "Materials to show",
        Object.entries(lists).map(([name, { rows }]) => [name, `${name} ${number(rows.length)}`]),
        shown,
        (name) => {
          shown = name;
          update();
        },
      ),
    );
    const found = lists[shown].rows.filter(({ cells, orders }) => matches(search.query(), ...cells, ...orders));
    const rows = pages.cut(found).map(({ cells, orders }) => plainRow(...cells, orderLinks(orders)));
    render(
      list,
      rows.length > 0
        ? [table(lists[shown].columns, rows), pages.more(found)]
        : blank("check", "Nothing here", search.query() ? "Nothing matches this search." : "This list is empty."),
    );
  }

  const toolbar = h("div", { class: "toolbar" }, tools, search.element);
  return { element: h("section", { class: "card", "aria-label": "Materials" }, toolbar, list), refresh };
}
