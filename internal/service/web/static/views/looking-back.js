/** @import { View } from "../types.js" */
/** @import { LookBack, Outcome } from "./looking-back-charts.js" */
import { h, render } from "../dom.js";
import { fetched } from "../fetched.js";
import { capital, count, number, some } from "../figures.js";
import { problem } from "../forms.js";
import { icon } from "../icons.js";
import { address, withQuery } from "../server.js";
import { state, update } from "../state.js";
import { now, toField } from "../time.js";
import { blank, dropdown, named, pager, siteFilter, table } from "../widgets.js";
import { columns, hours, legend, percent, span, stack } from "./looking-back-charts.js";

/** @type {[string, string][]} */
const periods = [
  ["today", "Today"],
  ["yesterday", "Yesterday"],
  ["7d", "Last 7 days"],
  ["week", "This week"],
  ["last-week", "Last week"],
  ["30d", "Last 30 days"],
  ["month", "This month"],
  ["last-month", "Last month"],
  ["365d", "Last 365 days"],
  ["", "Other dates"],
];

const steps = ["hour", "shift", "day", "week", "month"];

/** @param {Outcome} r */
function tiles(r) {
  const units = r.good + r.scrap;
  /** @type {[string, number | null, string][]} */
  const all = [
    ["OEE", r.oee, "by ISO 22400"],
    ["Availability", r.availability, `ran ${hours(r.run)} of ${hours(r.planned_busy)}`],
    ["Performance", r.performance, `${hours(r.standard)} of work in ${hours(r.run)}`],
    ["Quality", r.quality, units > 0 ? `${number(r.scrap)} bad of ${number(units)}` : "nothing was made"],
    ["Adherence", r.adherence, r.planned > 0 ? `${hours(r.kept)} of ${hours(r.planned)} kept` : "nothing was planned"],
    ["Orders on time", r.on_time, r.orders > 0 ? `${number(r.orders - r.late)} of ${count(r.orders, "order")}` : "none was done"],
  ];
  return h(
    "dl",
    { class: "scores" },
    all.map(([name, share, text]) => h("div", {}, h("dt", {}, name), h("dd", {}, h("strong", {}, percent(share)), h("small", {}, text)))),
  );
}

/**
 * @param {LookBack} back
 * @param {ReturnType<typeof pager>} pages
 */
function stops(back, pages) {
  const lines = pages
    .cut(back.stops)
    .map((s) =>
      h(
        "li",
        { "data-key": s.reason },
        h("span", { class: "reason" }, capital(s.reason)),
        h("span", {}, hours(s.time)),
        h("i", { style: { width: `${(100 * s.time) / back.stops[0].time}%` } }),
        h("small", {}, `${count(s.count, "stop")} on ${some(s.machines, 3)}`),
      ),
    );
  return lines.length > 0
    ? [h("ol", { class: "reasons" }, lines), pages.more(back.stops)]
    : [h("p", { class: "soft" }, "No stop was reported.")];
}

/**
 * How the past went: the figures of ISO 22400, where the time went, and why machines stood.
 * @returns {View}
 */
export function lookingBackView() {
  const asked = { period: "7d", from: "", to: "", by: "", machine: "" };
  let order = "plant";
  /** @type {ReturnType<typeof fetched<LookBack>>} */
  const read = fetched();
  const [machinePages, stopPages] = [pager(), pager(6)];
  const [toolbar, body] = [h("div", { class: "toolbar" }), h("div", { class: "scroll" })];

  /** @param {Partial<typeof asked>} changes */
  function ask(changes) {
    Object.assign(asked, changes);
    update();
  }

  /**
   * @param {"from" | "to"} end
   * @param {string} label
   */
  function dateInput(end, label) {
    const onchange = (/** @type {Event} */ event) => ask({ [end]: /** @type {HTMLInputElement} */ (event.target).value });
    return h("input", { type: "date", "aria-label": label, value: asked[end], onchange });
  }

  /** @param {LookBack} back */
  function machines(back) {
    /** @type {Record<string, (m: Outcome) => number>} */
    const keys = { plant: () => 0, oee: (m) => m.oee ?? Infinity, stopped: (m) => -m.stopped, adherence: (m) => m.adherence ?? Infinity };
    const sorted = back.machines.toSorted((a, b) => keys[order](a) - keys[order](b) || 0);
    const rows = machinePages.cut(sorted).map((m) => {
      const shares = [m.oee, m.availability, m.performance, m.quality, m.adherence].map(percent);
      const cells = [stack(m), ...shares, m.stopped > 0 ? hours(m.stopped) : "–", number(m.good)];
      const name = h("button", { type: "button", class: "link", onclick: () => ask({ machine: m.machine }) }, m.machine);
      return h(
        "tr",
        { "data-key": m.machine },
        h("th", { scope: "row" }, name),
        cells.map((cell) => h("td", {}, cell)),
      );
    });
    /** @type {[string, string][]} */
    const orders = [
      ["plant", "In the plant's order"],
      ["oee", "Lowest OEE first"],
      ["stopped", "Longest stopped first"],
      ["adherence", "Lowest adherence first"],
    ];
    const sort = dropdown("Order of machines", orders, order, (value) => {
      order = value;
      update();
    });
    return [
      h("header", {}, h("h3", {}, "Machines"), sort),
      table(["Machine", "Its time", "OEE", "Availability", "Performance", "Quality", "Adherence", "Stopped", "Good units"], rows),
      machinePages.more(sorted),
    ];
  }

  /** @param {LookBack} back */
  function content(back) {
    if (back.steps.length === 0) {
      return [blank("history", "Nothing to look back on", back.notes[0] ?? "No machine had a shift in this period.")];
    }
    return [
      h("h2", {}, asked.machine || state.site || "All machines", h("span", { class: "soft" }, span(back))),
      tiles(back.total),
      h(
        "div",
        { class: "halves" },
        h("figure", {}, h("h3", {}, `Where the time went, and the OEE, by ${back.by}`), columns(back), legend(back.total)),
        h("div", {}, h("h3", {}, "Stops by reason"), stops(back, stopPages)),
      ),
      h(
        "ul",
        { class: "remarks" },
        back.notes.map((note) => h("li", {}, note)),
      ),
      ...(asked.machine ? [] : machines(back)),
    ];
  }

  function refresh() {
    const sites = (state.pool?.sites ?? []).filter((s) => !state.site || s.id === state.site);
    const ids = sites.flatMap((s) => s.machines.map((m) => m.id));
    const elsewhere = state.pool?.sites.some((s) => s.machines.some((m) => m.id === asked.machine)) && !ids.includes(asked.machine);
    if (elsewhere) asked.machine = "";
    if (asked.machine && !ids.includes(asked.machine)) ids.push(asked.machine); // it has left the plant
    const dates = asked.period ? { from: "", to: "" } : {};
    const path = withQuery("looking-back", { ...asked, ...dates, site: state.site });
    const { value, problem: text } = read(path);
    const today = toField(now()).slice(0, 10);
    render(
      toolbar,
      dropdown("Period", periods, asked.period, (period) => ask({ period, from: value?.from.slice(0, 10) ?? today, to: today })),
      asked.period ? [] : [dateInput("from", "First day"), dateInput("to", "Last day")],
      dropdown("Step", [["", "Suitable steps"], ...steps.map(stepOption)], asked.by, (by) => ask({ by })),
      siteFilter(),
      dropdown("Machine", [["", "All machines"], ...ids.map(named)], asked.machine, (machine) => ask({ machine })),
      h("a", { class: "button last", href: address(withQuery(path, { format: "xlsx" })), download: true }, icon("download"), "Workbook"),
    );
    body.setAttribute("aria-busy", String(!value && !text));
    if (value || text) render(body, text && problem(new Error(text)), value ? content(value) : []);
  }

  return { element: h("section", { class: "card looking-back", "aria-label": "Looking back" }, toolbar, body), refresh, wide: true };
}

/**
 * @param {string} step
 * @returns {[string, string]}
 */
const stepOption = (step) => [step, `By ${step}`];
