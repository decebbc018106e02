/** @import { Figures, Head, Objective } from "./types.js" */
import { h } from "./dom.js";
import { state } from "./state.js";
import { clock, duration } from "./time.js";

/** @type {Record<Objective, string>} */
export const objectiveNames = { makespan: "Plan ends", profit: "Profit", cost: "Cost", tardiness: "Tardiness", quality: "Quality grade" };

export const objectives = /** @type {Objective[]} */ (Object.keys(objectiveNames));

const fine = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

/** @param {number} value */
export const number = (value) => (Math.abs(value) < 100 ? fine : whole).format(value).replace(/^-0$/, "0").replace("-", "−");

/**
 * @param {number} n
 * @param {string} noun
 */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/**
 * Names the first few, and counts the rest.
 * @param {string[]} names
 */
export const some = (names, few = 5) =>
  names.slice(0, few).join(", ") + (names.length > few ? ` and ${number(names.length - few)} more` : "");

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * @param {Objective} objective
 * @param {number} value
 */
export const figure = (objective, value) => (objective === "makespan" ? clock(value) : number(value));

/**
 * Returns the objectives that say something about any of these figures. Profit without revenue only repeats the others.
 * @param {(Figures | undefined)[]} all
 */
export function meaningful(...all) {
  /** @type {(f: Figures, o: Objective) => boolean} */
  const says = (f, o) => Math.abs(o === "profit" ? f.profit + f.cost + f.tardiness : f[o]) > 0.01;
  return objectives.filter((o) => o === "makespan" || state.status?.objectives.includes(o) || all.some((f) => f && says(f, o)));
}

/**
 * Shows by how much a figure changed, and in words whether that is for the better.
 * @param {Objective} objective
 * @param {number} before
 * @param {number} after
 */
export function delta(objective, before, after) {
  const change = after - before;
  if (Math.abs(change) < 0.05) return undefined;
  const better = objective === "profit" ? change > 0 : change < 0;
  const words =
    objective === "makespan"
      ? `${duration(change)} ${better ? "earlier" : "later"}`
      : `${number(Math.abs(change))} ${better ? "better" : "worse"}`;
  return h("span", { class: `delta ${better ? "good" : "bad"}` }, words);
}

/**
 * Returns the revision that was in force before the event that a revision answers. A reorder follows its right shift
 * as a revision of its own, so that one then lies one further back.
 * @param {Head} head
 */
export function beforeEvent(head) {
  const previous = state.heads.find((other) => other.revision === head.revision - 1);
  const sameEvent = head.right_shift && previous?.story.kind === "right shift" && head.story.cause.includes(previous.story.cause);
  const { revision, before } = sameEvent ? previous : head;
  return before && { revision: revision - 1, kpis: before };
}

/**
 * Sets the figures of schedules side by side, each with how it differs from the first.
 * @param {[name: string, figures: Figures][]} columns
 */
export function figureTable(columns) {
  const all = columns.map(([, figures]) => figures);
  const names = columns.map(([name]) => h("th", { scope: "col" }, name));
  const rows = meaningful(...all).map((o) => {
    const cells = all.map((figures) => h("td", {}, figure(o, figures[o]), delta(o, all[0][o], figures[o])));
    return h("tr", {}, h("th", { scope: "row" }, objectiveNames[o]), cells);
  });
  return h("table", { class: "figures" }, h("thead", {}, h("tr", {}, h("td"), names)), h("tbody", {}, rows));
}
