// Draws where planned busy time went. The first part of each bar is the OEE, and the others are what was lost.
import { h } from "../dom.js";
import { number } from "../figures.js";
import { day, HOUR, moment, timeOfDay, unit } from "../time.js";

/**
 * How some machines did in some time. Lengths of time are in the plant's unit.
 * @typedef {Record<"availability" | "performance" | "quality" | "oee" | "adherence" | "on_time", number | null> &
 *   Record<"planned_busy" | "run" | "setup" | "stopped" | "waiting" | "idle" | "standard" | "planned" | "kept", number> &
 *   Record<"good" | "scrap" | "stops" | "orders" | "late", number>} Outcome
 *
 * @typedef {object} LookBack
 * @property {string} from
 * @property {string} to
 * @property {string} by
 * @property {Outcome} total
 * @property {(Outcome & {machine: string, site: string})[]} machines
 * @property {(Outcome & {from: string, to: string})[]} steps
 * @property {{reason: string, count: number, time: number, machines: string[]}[]} stops
 * @property {string[]} notes
 */

/** @param {number | null} share */
export const percent = (share) => (share === null ? "–" : `${(100 * share).toFixed(1).replace(/^(100|0)\.0$/, "$1")}%`);

/** @param {number} length */
export function hours(length) {
  const n = (length * unit()) / HOUR;
  return n > 0 && n < 1 ? `${number(Math.max(Math.round(60 * n), 1))} min` : `${number(n)} h`;
}

/** @param {{from: string, to: string}} period */
export function span({ from, to }) {
  const [a, b] = [moment(from), moment(to)];
  return `${day(a)} ${timeOfDay(a, false)} – ${day(a) === day(b) ? "" : `${day(b)} `}${timeOfDay(b, false)}`;
}

/**
 * @param {Outcome} r
 * @returns {[look: string, name: string, length: number][]}
 */
function parts(r) {
  const atPace = Math.min(r.standard, r.run);
  const good = Math.min(r.standard * (r.quality ?? 1), r.run);
  return [
    ["made", "Good units", good],
    ["scrap", "Scrap", atPace - good],
    ["slow", "Slow running", r.run - atPace],
    ["change", "Setup", r.setup],
    ["stopped", "Stops", r.stopped],
    ["held", "Waiting", r.waiting],
    ["idle", "No work", r.idle],
  ];
}

/**
 * One bar.
 * @param {Outcome} r
 */
export function stack(r, heading = "") {
  const shown = parts(r).filter(([, , length]) => length > 0 && r.planned_busy > 0);
  const title = [heading, `OEE ${percent(r.oee)}`, ...shown.map(([, name, length]) => `${name} ${hours(length)}`)].join("\n").trim();
  return h(
    "span",
    { class: "stack", role: "img", title },
    shown.map(([look, , length]) => h("i", { class: look, style: { flexGrow: (1000 * length) / r.planned_busy } })),
  );
}

/** @param {Outcome} total */
export function legend(total) {
  return h(
    "ul",
    { class: "losses" },
    parts(total).map(([look, name, length]) => h("li", {}, h("i", { class: look }), name, h("span", { class: "soft" }, hours(length)))),
  );
}

/**
 * A bar for each step.
 * @param {LookBack} back
 */
export function columns({ steps, by }) {
  const shown = steps.filter((s) => s.planned_busy > 0);
  const every = Math.ceil(shown.length / (innerWidth < 700 ? 7 : 12));
  let lastDay = "";
  return h(
    "ol",
    { class: shown.length > 8 ? "columns many" : "columns" },
    shown.map((s, i) => {
      const [from, labelled] = [moment(s.from), i % every === 0];
      const [weekday, date, month, year] = day(from).split(" ");
      const time = [timeOfDay(from, false), lastDay === day(from) ? "" : `${weekday} ${date}`];
      const label = { hour: time, shift: time, day: [weekday, `${date} ${month}`], week: [`${date} ${month}`, year] }[by] ?? [month, year];
      if (labelled) lastDay = day(from);
      return h(
        "li",
        { "data-key": `${s.from} ${s.to}` },
        h("b", {}, shown.length <= 24 && s.oee !== null && Math.round(100 * s.oee), shown.length <= 12 && s.oee !== null && "%"),
        stack(s, span(s)),
        h("small", {}, labelled && label.map((line) => h("span", {}, line))),
      );
    }),
  );
}
