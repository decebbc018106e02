// The load against capacity as a heat map, with the bottlenecks beside it.
/** @import { View } from "../types.js" */
import { h, render } from "../dom.js";
import { fetched } from "../fetched.js";
import { capital, count, number, some } from "../figures.js";
import { icon } from "../icons.js";
import { frame } from "../panels/frame.js";
import { address, withQuery } from "../server.js";
import { state, update } from "../state.js";
import { blank, button, matches, pager, searchBox, segments, siteFilter } from "../widgets.js";
import { suggest, tryAddition } from "./advice.js";

/**
 * @typedef {{kind: "group" | "machine" | "worker" | "pool" | "mold", id: string, machines?: string[]}} Subject
 * @typedef {{load: number, capacity: number, late?: number}} Cell hours
 * @typedef {Subject & {total: Cell, cells: Cell[]}} HeatRow
 * @typedef {{by: "day" | "week", periods: {name: string}[], rows: HeatRow[]}} HeatMap
 * @typedef {Subject & {worst?: string, lateness: number, share: number, closed: number, busy: number, orders: string[]}} Bottleneck
 * @typedef {{by: "late_costs" | "late_hours" | "plan_hours", summary: string, bottlenecks: Bottleneck[]}} Ranking
 */

const sections = { group: "Machines", machine: "Machines", worker: "Workers", pool: "Pools", mold: "Molds" };
const yardsticks = { late_costs: "in late costs", late_hours: "hours late", plan_hours: "hours" };
/** The shares of the capacity at which a cell gets darker. */
const steps = [0.005, 0.4, 0.7, 0.85, 0.95];
const shownBottlenecks = 8;
/** The cells that are drawn before the planner asks for more. */
const shownCells = 8000;

/** @param {number} share */
const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {Cell} cell */
const shareOf = ({ load, capacity }) => (capacity > 0 ? load / capacity : 0);

/** @returns {View} */
export function loadView() {
  let by = "day";
  const [readMap, readRanking] = [/** @type {typeof fetched<HeatMap>} */ (fetched)(), /** @type {typeof fetched<Ranking>} */ (fetched)()];
  const search = searchBox("Search groups, pools and molds");
  const pages = pager(60);
  const [tools, download] = [h("div", { class: "tools" }), h("div", { class: "tools last" })];
  const [map, side] = [h("div", { class: "heat", tabindex: 0, role: "region", "aria-label": "Heat map" }), h("aside", { class: "card" })];

  /**
   * @param {HeatMap} heat
   * @param {Bottleneck[]} worst
   */
  function grid({ periods, rows }, worst) {
    const order = Object.values(sections);
    const found = rows
      .filter((row) => matches(search.query(), row.id, ...(row.machines ?? [])))
      .sort((a, b) => order.indexOf(sections[a.kind]) - order.indexOf(sections[b.kind]) || shareOf(b.total) - shareOf(a.total));
    if (found.length === 0) return blank("load", "Nothing here", "No machine, worker, pool or mold matches.");
    const columns = periods.slice(0, shownCells / Math.min(found.length, 60));
    const groups = [...Map.groupBy(pages.cut(found), (row) => sections[row.kind])];
    const titles = columns.map(({ name }) =>
      h("th", { scope: "col" }, h("small", {}, name.split(" ")[0]), ` ${name.replace(/^\S+ /, "")}`),
    );
    return [
      h(
        "table",
        {},
        h("thead", {}, h("tr", {}, h("td"), h("th", { scope: "col" }, "All"), titles)),
        groups.map(([name, members]) =>
          h(
            "tbody",
            { "data-key": name },
            h("tr", {}, h("th", { scope: "rowgroup", class: "section" }, name)),
            members.map((row) => heatRow(row, columns, worst)),
          ),
        ),
      ),
      columns.length < periods.length && h("p", { class: "more soft" }, "The plan goes on. Search for a few rows, or see it by week."),
      pages.more(found),
    ];
  }

  function refresh() {
    const [heat, ranking] = [readMap(withQuery("load", { by, site: state.site })), readRanking("bottlenecks")];
    const worst = ranking.value?.bottlenecks.slice(0, shownBottlenecks) ?? [];
    /** @type {[string, string][]} */
    const grains = [
      ["day", "By day"],
      ["week", "By week"],
    ];
    render(
      tools,
      segments("Periods", grains, by, (grain) => {
        by = grain;
        update();
      }),
      siteFilter(),
    );
    const workbook = address(withQuery("load", { by, site: state.site, format: "xlsx" }));
    render(download, h("a", { class: "button", href: workbook, download: "" }, icon("download"), h("span", {}, "Workbook")));
    render(map, heat.value ? grid(heat.value, worst) : blank("load", heat.problem ? "No map" : "Adding up…", capital(heat.problem ?? "")));
    render(
      side,
      frame(
        {
          key: "bottlenecks",
          title: "Bottlenecks",
          footer: [worst.length > 0 && button("What would help?", suggest, { kind: "primary", icon: "flask" })],
        },
        h("p", { class: "soft" }, ranking.value?.summary ?? capital(ranking.problem ?? "Following the late orders…")),
        h(
          "ol",
          { class: "bottlenecks" },
          worst.map((b, i) => bottleneck(b, i + 1, yardsticks[ranking.value?.by ?? "late_hours"])),
        ),
      ),
    );
  }

  const toolbar = h("div", { class: "toolbar" }, tools, search.element, download);
  const card = h("section", { class: "card", "aria-label": "Load" }, toolbar, map, legend());
  return { element: h("div", { class: "split" }, card, side), refresh, wide: true };
}

function legend() {
  const names = ["under 40% of its hours", "40%", "70%", "85%", "95% or more"];
  return h(
    "ul",
    { class: "legend heat-legend" },
    names.map((name, i) => h("li", {}, h("i", { class: `heat-${i + 1}` }), name)),
    h("li", {}, h("i", { class: "heat-1 for-late" }), "work for late orders"),
    h("li", {}, h("i", { class: "heat-closed" }), "closed"),
  );
}

/**
 * @param {HeatRow} row
 * @param {HeatMap["periods"]} periods
 * @param {Bottleneck[]} worst
 */
function heatRow({ kind, id, machines, total, cells }, periods, worst) {
  const rank = worst.findIndex((b) => b.kind === kind && b.id === id) + 1;
  return h(
    "tr",
    { "data-key": `${kind} ${id}` },
    h(
      "th",
      { scope: "row", title: machines ? some(machines) : id },
      id,
      machines && h("small", {}, ` ×${machines.length}`),
      rank > 0 && h("b", { class: "rank", title: `Bottleneck ${rank}` }, String(rank)),
    ),
    h("td", { class: "total", title: hours(total) }, total.capacity > 0 ? percent(shareOf(total)) : ""),
    periods.map(({ name }, i) => {
      const [cell, share] = [cells[i], shareOf(cells[i])];
      const look = cell.capacity > 0 ? `heat-${steps.filter((step) => share >= step).length}` : "heat-closed";
      const title = `${id}, ${name}: ${hours(cell)}`;
      return h("td", { class: cell.late ? `${look} for-late` : look, title }, cell.capacity > 0 ? String(Math.round(100 * share)) : "");
    }),
  );
}

/** @param {Cell} cell */
function hours({ load, capacity, late }) {
  if (capacity === 0) return "closed";
  return `${number(load)} of ${number(capacity)} hours${late ? `, ${number(late)} of them for late orders` : ""}`;
}

/**
 * @param {Bottleneck} b
 * @param {number} rank
 * @param {string} unit
 */
function bottleneck(b, rank, unit) {
  const kind = b.kind === "mold" ? "mold" : b.kind === "pool" || b.kind === "worker" ? "member" : "machine";
  const closed = b.closed / b.lateness;
  return h(
    "li",
    { "data-key": `${b.kind} ${b.id}` },
    h(
      "p",
      { class: "who" },
      h("b", { class: "rank" }, String(rank)),
      h("strong", {}, b.id),
      h("span", { class: "soft" }, b.kind),
      h("strong", { class: "share" }, percent(b.share)),
    ),
    h("span", { class: "track" }, h("span", { style: { width: percent(b.share) } })),
    h(
      "p",
      { class: "soft" },
      `${number(b.lateness)} ${unit}`,
      closed >= 0.005 && `, ${percent(closed)} of that while it cannot work`,
      `. It is ${percent(b.busy)} busy, and holds up ${count(b.orders.length, "order")}.`,
    ),
    h(
      "p",
      { class: "names" },
      b.orders
        .slice(0, 2)
        .map((id) => h("a", { class: "link", href: "#orders", onclick: () => update({ selection: { kind: "order", id } }) }, id)),
      h("button", { type: "button", class: "link try", onclick: () => tryAddition({ kind, of: b.worst ?? b.id }) }, "Try one more"),
    ),
  );
}
