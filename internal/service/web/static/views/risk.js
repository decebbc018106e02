/** @import { Order, View } from "../types.js" */
import { chanceCell, dateOrNever } from "../chances.js";
import { h, render } from "../dom.js";
import { fetched } from "../fetched.js";
import { capital, count, number } from "../figures.js";
import { state, update } from "../state.js";
import { clock, duration, HOUR, unit } from "../time.js";
import { blank, matches, pager, searchBox, segments, selectableRow, table } from "../widgets.js";

/**
 * @typedef {"plant" | "own" | "group" | "little" | "none"} Source
 *
 * @typedef {object} Estimate
 * @property {string} machine
 * @property {number} mtbf
 * @property {number} mttr
 * @property {number} spread
 * @property {Source} mtbf_from
 * @property {Source} mttr_from
 * @property {Source} spread_from
 * @property {string} basis
 *
 * @typedef {object} Risk
 * @property {number} runs
 * @property {boolean} known
 * @property {number} late_planned
 * @property {number} late
 * @property {number} late_reordered
 * @property {{machine: string, dates_lost: number}[]} machines
 * @property {Estimate[]} estimates
 * @property {string[]} notes
 */

/** @type {Record<Source, string>} */
const sources = { plant: "from the plant", own: "own history", group: "its group", little: "little history", none: "" };

/**
 * The machines that put most dates at risk, and the dates that are least sure.
 * @returns {View}
 */
export function riskView() {
  /** @type {ReturnType<typeof fetched<Risk>>} */
  const read = fetched();
  let shown = "Machines";
  const search = searchBox("Search machines and orders");
  const pages = pager();
  const [tools, list] = [h("div", { class: "tools" }), h("div", { class: "scroll" })];

  function refresh() {
    const { value: risk, problem } = read("risk");
    render(
      tools,
      segments(
        "Risk to show",
        ["Machines", "Dates"].map((name) => [name, name]),
        shown,
        (name) => {
          shown = name;
          update();
        },
      ),
    );
    if (!risk)
      return render(list, blank("dice", problem ? "No chances now" : "Playing the plan", capital(problem ?? "this takes a moment.")));
    if (!risk.known) return render(list, blank("dice", "No chances yet", noFigures));
    const rows = shown === "Machines" ? machineRows(risk, search.query()) : dateRows(search.query());
    render(
      list,
      summary(risk),
      rows.length === 0
        ? blank(
            "search",
            "Nothing here",
            search.query() ? "Nothing matches this search." : "takt has not yet worked out a chance for any order that is planned on time.",
          )
        : [
            table(
              columns[shown],
              pages.cut(rows).map((row) => row()),
            ),
            pages.more(rows),
          ],
    );
  }

  const toolbar = h("div", { class: "toolbar" }, tools, search.element);
  return { element: h("section", { class: "card risk", "aria-label": "Risk" }, toolbar, list), refresh };
}

const noFigures =
  "takt knows nothing yet of how the machines break down or vary. It learns that from the breakdowns and run times that are reported. " +
  "Or give the machines an mtbf, an mttr and a spread in the plant file. Until then, an order is at risk when it has little time to spare.";

/** @type {Record<string, string[]>} */
const columns = {
  Machines: ["Machine", "Dates lost", "Breaks down every", "Repair takes", "Runs vary by"],
  Dates: ["Order", "Chance", "Planned", "Likely", "Safe", "Due"],
};

/** @param {Risk} risk */
function summary({ runs, late_planned: planned, late, late_reordered: reordered, notes }) {
  return h(
    "div",
    { class: "outlook" },
    h(
      "p",
      { class: "lead" },
      `The plan has ${count(planned, "order")} late, counting those that are done. With breakdowns and varying run times, expect ${number(reordered)} `,
      `if takt reorders, and ${number(late)} if it does not.`,
    ),
    h(
      "p",
      { class: "soft" },
      `takt played the plan ${number(runs)} times from now on. A machine's dates lost are the orders, on time in the plan, `,
      "that it makes late in an average run with no reorder.",
    ),
    notes.map((note) => h("p", { class: "caution" }, note)),
  );
}

/**
 * @param {Risk} risk
 * @param {string} query
 */
function machineRows({ machines, estimates }, query) {
  const lost = new Map(machines.map((m) => [m.machine, m.dates_lost]));
  const most = Math.max(...lost.values(), 0.01);
  /** @param {Estimate} e */
  const lostBy = (e) => lost.get(e.machine) ?? -1;
  return estimates
    .filter((e) => matches(query, e.machine))
    .sort((a, b) => lostBy(b) - lostBy(a))
    .map((e) => () => {
      /** @type {(value: string, from: Source) => HTMLElement} */
      const figure = (value, from) =>
        from === "none" ? h("span", { class: "soft" }, "not known") : h("div", { title: e.basis }, value, h("small", {}, sources[from]));
      const bar = h("span", { class: "track" }, h("span", { style: { width: `${(100 * lostBy(e)) / most}%` } }));
      return selectableRow(
        { kind: "machine", id: e.machine },
        lost.has(e.machine) && h("span", { class: "meter chance warn" }, bar, lostBy(e).toFixed(2)),
        figure(`${workingHours(e.mtbf)} of work`, e.mtbf_from),
        figure(duration(e.mttr), e.mttr_from),
        figure(`${number(100 * e.spread)}%`, e.spread_from),
      );
    });
}

/**
 * Working time is counted in hours, since a day of it is not a day on the calendar.
 * @param {number} length
 */
const workingHours = (length) => `${number((length * unit()) / HOUR)}h`;

/**
 * The orders that are on time in the plan, the least sure first.
 * @param {string} query
 */
function dateRows(query) {
  return (state.orders ?? [])
    .filter((o) => o.risk?.chance !== undefined && !o.added && o.state !== "late" && matches(query, o.id, o.product, o.customer))
    .sort((a, b) => (a.risk?.chance ?? 0) - (b.risk?.chance ?? 0))
    .map((o) => () => {
      const dates = [o.done, o.risk?.p50, o.risk?.p90].map((t) => dateAgainstDue(t, o));
      return selectableRow({ kind: "order", id: o.id }, chanceCell(o), ...dates, clock(o.due ?? 0));
    });
}

/**
 * @param {number | undefined} t
 * @param {Order} order
 */
function dateAgainstDue(t, { due = Infinity }) {
  return h("div", {}, dateOrNever(t), t !== undefined && t > due && h("small", { class: "delta bad" }, `${duration(t - due)} late`));
}
