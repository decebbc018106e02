/** @import { Changes, Comparison, Figures, Head } from "../types.js" */
import { complain, make } from "../changes.js";
import { h } from "../dom.js";
import { baseline, count, figureTable } from "../figures.js";
import { state, update } from "../state.js";
import { clock, duration, moment } from "../time.js";
import { badge, button, facts, link } from "../widgets.js";
import { capital } from "./feed.js";
import { frame } from "./frame.js";

const close = () => update({ comparison: undefined });

/**
 * A revision or a what-if, beside the schedule before it.
 * @param {Comparison} comparison
 */
export function comparisonPanel(comparison) {
  const { head, change, warnings = [] } = comparison;
  const { changes } = comparison.schedule;
  const stale = change && comparison.before?.revision !== state.schedule?.revision;
  return frame(
    {
      key: `comparison ${head.revision} ${change?.title}`,
      title: change ? "What if" : `Revision ${head.revision}`,
      label: change
        ? badge("warn", "flask", "Not published")
        : badge("info", head.story.kind === "reorder" ? "reorder" : "shift", capital(head.story.kind)),
      close,
      footer:
        change && state.status?.may_write
          ? [button("Discard", close), button(change.verb, () => make(change).catch(complain), { kind: "primary" })]
          : [button("Back to the live plan", close)],
    },
    h("p", { class: "lead" }, change?.title ?? head.story.cause),
    h("p", { class: "soft" }, `${change ? "Tried" : "Made"} at ${clock(moment(head.at))}.`, stale && " The live plan has changed since."),
    figureList(head, change ? { before: head.before, shifted: head.right_shift } : baseline(head)),
    newOrders(comparison),
    changes && changeList(changes),
    warnings.length > 0 && [
      h("h3", {}, "Warnings"),
      h(
        "ul",
        { class: "warnings" },
        warnings.map((warning) => h("li", {}, warning)),
      ),
    ],
  );
}

/**
 * @param {Head} head
 * @param {{before?: Figures, shifted?: Figures}} against
 */
function figureList(head, { before, shifted }) {
  /** @type {[string, Figures | undefined][]} */
  const all = [
    ["Before", before],
    ["Right shift alone", shifted],
    [before ? "After" : "Planned", head.kpis],
  ];
  return figureTable(all.flatMap(([name, figures]) => (figures ? [[name, figures]] : [])));
}

/**
 * When the orders that are new would be done: the dates that can be promised.
 * @param {Comparison} comparison
 */
function newOrders({ schedule, before }) {
  if (!before) return [];
  const known = new Set([...before.orders, ...before.unscheduled].map((o) => o.order));
  /** @type {[string, string][]} */
  const dates = [];
  for (const o of schedule.unscheduled) if (!known.has(o.order)) dates.push([o.order, `no place: ${o.reason}`]);
  for (const o of schedule.orders)
    if (!known.has(o.order)) dates.push([o.order, `done ${clock(o.done)}${o.late ? `, ${duration(o.late)} late` : ""}`]);
  return dates.length > 0 ? [h("h3", {}, "New orders"), facts(dates.slice(0, 10))] : [];
}

/** How many names a list of changes shows. */
const listed = 30;

/** @param {Changes} changes */
function changeList({ moved = [], shifted, late = [], saved = [], rerouted = [] }) {
  /** @param {unknown[]} all */
  const rest = (all) => all.length > listed && h("li", { class: "soft" }, `and ${all.length - listed} more`);
  /** @type {(title: string, kind: "order" | "mold", ids: string[]) => HTMLElement[]} */
  const names = (title, kind, ids) =>
    ids.length === 0
      ? []
      : [
          h("h3", {}, title),
          h(
            "ul",
            { class: "names" },
            ids.slice(0, listed).map((id) => h("li", {}, link({ kind, id }))),
            rest(ids),
          ),
        ];
  const across = moved.toSorted((a, b) => Number(a.from === a.to) - Number(b.from === b.to));
  return [
    ...names("Now late or unscheduled", "order", late),
    ...names("On time again", "order", saved),
    ...names("Molds rerouted", "mold", rerouted),
    h(
      "h3",
      {},
      `${moved.length ? count(moved.length, "operation") : "Nothing"} moved`,
      shifted > 0 && h("span", { class: "soft" }, `, ${shifted} only shifted in time`),
    ),
    h(
      "ul",
      { class: "moves" },
      across
        .slice(0, listed)
        .map(({ order, operation, from, to }) =>
          h(
            "li",
            {},
            h("p", {}, link({ kind: "order", id: order, operation }), ` ${operation}`),
            h("p", { class: "soft" }, from === to ? `another turn on ${to}` : `${from} → ${to}`),
          ),
        ),
      rest(moved),
    ),
  ];
}
