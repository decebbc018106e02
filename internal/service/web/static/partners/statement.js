/** @import { Child } from "../dom.js" */
/** @import { View } from "../types.js" */
/** @import { Account, Scope, Statement } from "./types.js" */
import { h, render } from "../dom.js";
import { fetched } from "../fetched.js";
import { number } from "../figures.js";
import { icon } from "../icons.js";
import { address, route, withQuery } from "../server.js";
import { state, update } from "../state.js";
import { DAY, day, moment, now, toWall } from "../time.js";
import { dropdown, meter, named, plainRow, table } from "../widgets.js";
import { dated, money, pending, summary } from "./parts.js";

/** @param {number} wall */
const dayOf = (wall) => new Date(wall).toISOString().slice(0, 10);

/**
 * Returns the first and the last day of the usual periods.
 * @returns {Record<string, [string, string]>}
 */
function periods() {
  const today = new Date(toWall(now()));
  const monday = today.getTime() - ((today.getUTCDay() + 6) % 7) * DAY;
  /** @param {number} later months */
  const first = (later) => Date.UTC(today.getUTCFullYear(), today.getUTCMonth() + later);
  return {
    "This week": [dayOf(monday), dayOf(monday + 6 * DAY)],
    "Last week": [dayOf(monday - 7 * DAY), dayOf(monday - DAY)],
    "This month": [dayOf(first(0)), dayOf(first(1) - DAY)],
    "Last month": [dayOf(first(-1)), dayOf(first(0) - DAY)],
    "This year": [`${today.getUTCFullYear()}-01-01`, `${today.getUTCFullYear()}-12-31`],
  };
}

const tenths = new Intl.NumberFormat("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });

/** @param {number | null} share */
const percent = (share) => (share === null ? "–" : `${Math.round(100 * share)}%`);

/** @type {[name: string, cell: (line: Account) => Child][]} */
const columns = [
  ["Hours offered", (line) => tenths.format(line.hours_offered)],
  ["Hours sold", (line) => tenths.format(line.hours_sold)],
  ["Worth", (line) => money(line.worth)],
  ["Rent paid", (line) => money(line.rent_paid)],
  ["Rent earned", (line) => money(line.rent_earned)],
  ["Molds in, out", (line) => `${number(line.trips_in)}, ${number(line.trips_out)}`],
  ["Mold trips", (line) => money(line.trip_cost)],
  ["Transport", (line) => money(line.transport)],
  ["Own work", (line) => percent(line.utilisation_without)],
  ["With shared", (line) => (line.utilisation_with === null ? "–" : meter(line.utilisation_with))],
];

/**
 * @param {Statement} statement
 * @param {string} site empty for all
 * @param {string} step
 */
function sheet({ lines, total }, site, step) {
  /** @param {Account} line */
  const name = (line) =>
    site ? day(moment(line.from)) : h("button", { type: "button", class: "link", onclick: () => update({ site: line.site }) }, line.site);
  /** @type {(first: Child, line: Account) => HTMLElement} */
  const row = (first, line) => plainRow(first, ...columns.map(([, cell]) => cell(line)));
  const titles = [site ? (step === "day" ? "Day" : "From") : "Site", ...columns.map(([title]) => title)];
  return [
    summary([
      ["Hours sold", tenths.format(total.hours_sold)],
      ["Their worth", money(total.worth)],
      site ? ["Rent earned less paid", money(total.rent_earned - total.rent_paid)] : ["Cost of all that was done", money(total.cost)],
      ["Utilisation", `${percent(total.utilisation_without)} → ${percent(total.utilisation_with)}`],
    ]),
    table(titles, [...lines.map((line) => row(name(line), line)), row("Total", total)]),
    h(
      "p",
      { class: "soft remark" },
      `It counts what was done from ${dated(total.from)} to ${dated(total.to)}. `,
      "Own work is the share of the shifts that lies outside the windows on offer. “With shared” also counts the hours sold.",
    ),
  ];
}

/**
 * What each site sold, paid and earned in a period.
 * @param {Scope & {whole?: boolean}} scope with whole, the user sees all sites side by side too
 * @returns {View}
 */
export function statementView(scope) {
  let preset = "This month";
  const read = fetched();
  const dates = ["From", "To"].map((label) =>
    h("input", {
      type: "date",
      "aria-label": label,
      onchange() {
        preset = "";
        update();
      },
    }),
  );
  const [choices, files, list] = [h("div", { class: "tools" }), h("div", { class: "tools last" }), h("div", { class: "scroll" })];

  function refresh() {
    const sites = scope.sites();
    if (sites.length === 0) return;
    const site = sites.includes(state.site) ? state.site : scope.whole ? "" : sites[0];
    const usual = periods();
    if (preset) dates.forEach((input, i) => input.value === usual[preset][i] || (input.value = usual[preset][i]));
    const [from, to] = dates.map((input) => input.value);
    const step = Date.parse(to) - Date.parse(from) < 62 * DAY ? "day" : "month";
    const path = withQuery(site ? route("sites", site, "statement") : "statement", { from, to, by: site && step });
    const { value, problem } = read(path);
    /** @type {[string, string][]} */
    const options = [...(scope.whole ? [/** @type {[string, string]} */ (["", "All sites"])] : []), ...sites.map(named)];
    render(
      choices,
      options.length > 1 ? dropdown("Site", options, site, (id) => update({ site: id })) : h("h2", { class: "lead" }, site),
      dropdown("Period", [...Object.keys(usual).map(named), ["", "Other days"]], preset, (name) => {
        preset = name;
        update();
      }),
    );
    /** @type {(label: string, format: string) => HTMLElement} */
    const file = (label, format) =>
      h("a", { class: "button", href: address(withQuery(path, { format })), download: true }, icon("download"), label);
    render(files, Boolean(value) && [file("Workbook", "xlsx"), file("CSV", "csv")]);
    render(list, value ? sheet(/** @type {Statement} */ (value), site, step) : pending(problem));
  }

  const toolbar = h("div", { class: "toolbar" }, choices, dates[0], "to", dates[1], files);
  return { element: h("section", { class: "card partner statement", "aria-label": "Statement" }, toolbar, list), refresh, wide: true };
}
