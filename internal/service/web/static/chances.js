// How an order's chance of being on time reads.
/** @import { Child } from "./dom.js" */
/** @import { Order } from "./types.js" */
import { h } from "./dom.js";
import { clock } from "./time.js";
import { facts } from "./widgets.js";

/**
 * @typedef {object} OrderRisk
 * @property {number} [chance] the one of the next two that fits this twin
 * @property {number} [on_time]
 * @property {number} [on_time_reordered]
 * @property {number} [p50]
 * @property {number} [p90]
 */

/**
 * No number of runs makes a date certain, so this never says 100%. It rounds down, so that 80% is never at risk.
 * @param {number} chance
 */
export const percent = (chance) => (chance > 0.99 ? ">99%" : chance < 0.01 ? "<1%" : `${Math.floor(100 * chance + 1e-9)}%`);

/** @param {number | null | undefined} t */
export const dateOrNever = (t) => (typeof t === "number" ? clock(t) : "never");

/**
 * The chance as a bar and a figure, and under it the one with right shifts only.
 * @param {Order} order
 */
export function chanceCell({ risk, state }) {
  if (risk?.chance === undefined || risk.on_time === undefined) return undefined;
  const tone = state === "late" ? "bad" : state === "at-risk" ? "warn" : "good";
  const bar = h("span", { class: "track" }, h("span", { style: { width: `${100 * risk.chance}%` } }));
  return h(
    "div",
    { class: `chance ${tone}` },
    h("span", { class: "meter" }, bar, percent(risk.chance)),
    h("small", {}, `${percent(risk.on_time)} with no reorder`),
  );
}

/**
 * An order's chances and dates, for its panel.
 * @param {Order} order
 * @returns {Child[]}
 */
export function riskFacts({ risk }) {
  if (!risk) return [];
  return [
    h("h3", {}, "How sure that is"),
    facts([
      ["Chance of being on time", risk.chance !== undefined && percent(risk.chance)],
      ["With no reorder", risk.on_time !== undefined && percent(risk.on_time)],
      ["Likely done (1 in 2)", dateOrNever(risk.p50)],
      ["Safe date (9 in 10)", dateOrNever(risk.p90)],
    ]),
  ];
}

/**
 * The same in one line.
 * @param {Order | undefined} order
 */
export function riskLine(order) {
  const risk = order?.risk;
  if (!risk) return undefined;
  const chances = risk.chance !== undefined && `${percent(risk.chance)} on time (${percent(risk.on_time ?? 0)} with no reorder); `;
  return h("p", { class: "soft times" }, chances, `likely ${dateOrNever(risk.p50)}, safe ${dateOrNever(risk.p90)}`);
}

/** Changes smaller than this may be the luck of the runs. */
const leastChange = 0.05;

/**
 * The orders whose chance a trial changes, the largest loss first.
 * @param {Order[]} tried
 * @param {Order[]} live
 */
export function changedChances(tried, live) {
  const before = new Map(live.map((o) => [o.id, o.risk?.chance]));
  return tried
    .flatMap(({ id, added, risk }) => {
      const [was, is] = [before.get(id), risk?.chance];
      return added || was === undefined || is === undefined || Math.abs(is - was) < leastChange ? [] : [{ id, was, is }];
    })
    .sort((a, b) => a.is - a.was - (b.is - b.was));
}
