/** @import { Span } from "../types.js" */
/** @import { Job, SiteBook } from "./types.js" */
import { h } from "../dom.js";
import { DAY, day, period, roundMoments, roundStep, timeOfDay, toWall } from "../time.js";

/**
 * Draws each machine's windows, with the jobs that are booked into them.
 * @param {SiteBook} book
 * @param {Span} shown
 * @param {(job: Job) => void} choose
 */
export function timeline(book, [from, to], choose) {
  /** @param {number} t */
  const percent = (t) => (100 * (Math.min(Math.max(t, from), to) - from)) / (to - from);
  /** @type {(span: Span) => {left: string, width: string}} */
  const place = ([a, b]) => ({ left: `${percent(a)}%`, width: `${percent(b) - percent(a)}%` });
  /** @type {(span: Span) => boolean} */
  const visible = ([a, b]) => a < to && b > from;
  /** @type {(look: string, spans: Span[]) => HTMLElement[]} */
  const bands = (look, spans) => spans.filter(visible).map((span) => h("i", { class: look, style: place(span) }));
  /** @param {Job} job */
  function bar(job) {
    const title = `${job.order} · ${job.operation}, ${period(job.start, job.end)}`;
    const attributes = { type: "button", class: job.state, title, style: place([job.start, job.end]), onclick: () => choose(job) };
    return h("button", attributes, job.order);
  }

  const jobs = Map.groupBy(book.jobs, (job) => job.machine);
  const ticks = roundMoments(from, to, roundStep((to - from) / (innerWidth < 700 ? 3 : 8))).filter(
    (t) => percent(t) > 0 && percent(t) < 92,
  );
  const labels = ticks.map((t) => h("span", { style: { left: `${percent(t)}%` } }, toWall(t) % DAY === 0 ? day(t) : timeOfDay(t)));
  const lanes = book.machines.map(({ id, windows = [[from, to]], closed = [] }) => {
    const bars = (jobs.get(id) ?? []).filter((job) => visible([job.start, job.end])).map(bar);
    return h(
      "div",
      { "data-key": id },
      h("span", { title: id }, id),
      h("div", {}, bands("offered", windows), bands("closed", closed), bars),
    );
  });
  return h(
    "div",
    { class: "timeline" },
    h("div", { class: "axis", "data-key": "\0" }, h("span", {}, day(from)), h("div", {}, labels)),
    lanes,
  );
}

export const timelineLegend = () =>
  h(
    "ul",
    { class: "legend" },
    [
      ["offered", "On offer"],
      ["booked", "Booked"],
      ["running", "Running"],
      ["closed", "Off shift or down"],
      ["kept", "Not on offer"],
    ].map(([look, name]) => h("li", {}, h("i", { class: look }), name)),
  );
