// What would help: added capacity, ranked by its gain less its cost.
/** @import { View } from "../types.js" */
/** @import { Addition } from "./advice-form.js" */
import { showTrial } from "../changes.js";
import { h, render } from "../dom.js";
import { capital, number } from "../figures.js";
import { problem } from "../forms.js";
import { frame } from "../panels/frame.js";
import { request } from "../server.js";
import { state, update } from "../state.js";
import { blank, button, dropdown, table } from "../widgets.js";
import { additionForm, costFields, costs } from "./advice-form.js";

/**
 * @typedef {{late_orders: number, unscheduled: number}} Standing
 * @typedef {Standing & {name: string, addition: Addition, gain: number, hours?: number, rising?: boolean, trial?: string, confirmable?: boolean}} Remedy
 * @typedef {{unit: keyof typeof units, base: Standing, remedies: Remedy[], notes: string[]}} Advice
 */

const units = {
  late_costs: { title: "Late costs saved", money: true },
  profit: { title: "More profit", money: true },
  cost: { title: "Cost saved", money: true },
  late_hours: { title: "Hours late saved", money: false },
  plan_hours: { title: "Hours earlier", money: false },
  grades: { title: "Grades better", money: false },
};

/** @type {Advice | undefined} the last answer */
let advice;
/** @type {(Remedy & {base: Standing, revision?: number})[]} all that was tried since the last suggestions */
let tried = [];
let seconds = "10";
let waiting = "";
/** @type {unknown} */
let failure;

/**
 * Runs one job at a time, with the view on show.
 * @param {string} words
 * @param {() => Promise<void>} job
 */
async function run(words, job) {
  location.hash = "help";
  if (waiting) return;
  [waiting, failure] = [words, undefined];
  update();
  await job().catch((error) => (failure = error));
  waiting = "";
  update();
}

/** @param {{suggest?: boolean, additions?: Addition[]}} question */
function inquire(question) {
  const revision = state.schedule?.revision;
  run(`Planning with and without the extra capacity, for up to ${seconds} seconds…`, async () => {
    /** @type {Advice} */
    const answer = await request("POST", "whatif/advice", { ...question, seconds: Number(seconds) });
    const others = question.suggest || answer.unit !== advice?.unit ? [] : tried;
    tried = [
      ...answer.remedies.map((remedy) => ({ ...remedy, base: answer.base, revision })),
      ...others.filter((old) => answer.remedies.every((remedy) => remedy.name !== old.name)),
    ];
    advice = answer;
  });
}

/** Asks for the likeliest additions for the bottlenecks. */
export const suggest = () => inquire({ suggest: true });

/** @param {Addition} addition */
export const tryAddition = (addition) => inquire({ additions: [addition] });

/** @param {Remedy} remedy */
function showOnChart({ name, addition, trial = "", confirmable }) {
  const verb = addition.kind === "overtime" ? "Plan overtime" : "Enlarge pool";
  const edit = () => (location.hash = "help");
  run("Fetching that plan…", () =>
    showTrial(
      trial,
      confirmable
        ? { change: { title: name, verb, method: "POST", path: "additions", body: addition, edit } }
        : { alert: "The plant does not have this. Once it does, add it to the plant file and upload that." },
    ),
  );
}

/**
 * Sets the gains against the costs as they are typed now, and ranks them. What has no cost counts as free.
 * @param {boolean} money
 */
function ranked(money) {
  const worth = money ? 1 : costs.hour;
  return tried
    .map((remedy) => {
      const rate = costs[remedy.addition.kind];
      const cost = rate === undefined ? undefined : rate * (remedy.hours ?? 1);
      const net = cost === undefined || worth === undefined ? undefined : remedy.gain * worth - cost;
      return { ...remedy, cost, net, placed: remedy.base.unscheduled - remedy.unscheduled, rank: net ?? remedy.gain * (worth ?? 1) };
    })
    .sort((a, b) => b.placed - a.placed || b.rank - a.rank);
}

/** @param {Advice} last */
function results({ unit, notes }) {
  const { title, money } = units[unit];
  const rows = ranked(money).map((r) => {
    const remarks = [
      r.placed > 0 && `${number(r.placed)} more can be planned`,
      r.rising && "still growing",
      r.revision !== state.schedule?.revision && `tried on revision ${r.revision}`,
    ];
    const cells = [
      r.gain > 0 ? number(r.gain) : "none",
      r.cost === undefined ? "" : number(r.cost),
      r.net !== undefined && h("span", { class: `delta ${r.net > 0 ? "good" : "bad"}` }, `${r.net > 0 ? "+" : ""}${number(r.net)}`),
      r.late_orders === r.base.late_orders ? number(r.late_orders) : `${number(r.base.late_orders)} → ${number(r.late_orders)}`,
      h(
        "span",
        { class: "names" },
        r.trial && h("button", { type: "button", class: "link", onclick: () => showOnChart(r) }, "Show plan"),
        h("button", { type: "button", class: "link", onclick: () => tryAddition(r.addition) }, "Try alone"),
      ),
    ];
    const name = h("th", { scope: "row" }, capital(r.name), h("small", {}, remarks.filter(Boolean).join(", ")));
    return h("tr", { "data-key": r.name }, name, ...cells.map((cell) => h("td", {}, cell)));
  });
  return [
    rows.length > 0 && table(["Addition", title, "Cost", "Net gain", "Late orders", ""], rows),
    h(
      "div",
      { class: "advice-notes soft" },
      notes.map((note) => h("p", {}, note)),
    ),
  ];
}

/** @returns {View} */
export function adviceView() {
  const [tools, list, side] = [h("div", { class: "toolbar" }), h("div", { class: "scroll advice" }), h("aside", { class: "card" })];

  function refresh() {
    /** @type {[string, string][]} */
    const lengths = ["2", "10", "20"].map((n) => [n, `${n} seconds`]);
    render(
      tools,
      button("Suggest", suggest, { kind: "primary", icon: "flask", disabled: Boolean(waiting) }),
      h(
        "label",
        { class: "inline" },
        "Search for",
        dropdown("Search time", lengths, seconds, (length) => (seconds = length)),
      ),
      h("span", { class: waiting && "waiting", role: "status" }, waiting),
    );
    const invitation = "Suggest tries overtime, people, machines and molds at the bottlenecks. Trying publishes nothing.";
    render(
      list,
      h("div", { role: "alert" }, failure !== undefined && problem(failure)),
      advice ? results(advice) : blank("flask", "What would help?", invitation),
    );
    render(
      side,
      frame(
        { key: "additions", title: "Try your own" },
        additionForm(tryAddition, Boolean(waiting)),
        h("h3", {}, "What it costs"),
        costFields(advice !== undefined && !units[advice.unit].money),
      ),
    );
  }

  const card = h("section", { class: "card", "aria-label": "What would help" }, tools, list);
  return { element: h("div", { class: "split" }, card, side), refresh, wide: true };
}
