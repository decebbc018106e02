/** @import { View } from "../types.js" */
import { h, render } from "../dom.js";
import { fetched } from "../fetched.js";
import { number } from "../figures.js";
import { icon } from "../icons.js";
import { address, withQuery } from "../server.js";
import { state, update } from "../state.js";
import { clock, DAY, moment, now, toDate, unit } from "../time.js";
import { blank, button, dropdown, named, plainRow, searchBox, table } from "../widgets.js";

/**
 * @typedef {object} Actions
 * @property {{at: string, by: string, subject: string, text: string}[]} actions
 * @property {number} total
 * @property {string[]} users
 */

/** @type {[string, string][]} */
const periods = [
  ["", "Any time"],
  ["1", "Last 24 hours"],
  ["7", "Last 7 days"],
  ["30", "Last 30 days"],
];

/**
 * Who changed what, and when.
 * @returns {View}
 */
export function actionsView() {
  let [by, days, from, limit] = ["", "", "", 100];
  /** @type {Actions | undefined} the last answer, which stays on show while the next is fetched */
  let shown;
  const read = /** @type {ReturnType<typeof fetched<Actions>>} */ (fetched(3000));
  const search = searchBox("Search changes");
  const [tools, files, list] = [h("div", { class: "tools" }), h("div", { class: "tools" }), h("div", { class: "scroll" })];

  /** @param {string} chosen */
  function chooseUser(chosen) {
    by = chosen;
    update();
  }

  /** @param {string} chosen */
  function choosePeriod(chosen) {
    [days, from] = [chosen, chosen && toDate(now() - (Number(chosen) * DAY) / unit())];
    update();
  }

  function showMore() {
    limit *= 2;
    update();
  }

  /** @param {Actions} found */
  function rows({ actions, total, users }) {
    if (!state.status?.user && users.length === 0)
      return blank("user", "takt has no users", "Once the config file lists users, each change appears here with who made it.");
    if (total === 0) return blank("history", "No changes", users.length > 0 ? "None matches this choice." : "Nobody has made one yet.");
    const lines = actions.map((a) => plainRow(h("time", {}, clock(moment(a.at))), h("strong", {}, a.by), a.subject, a.text));
    const left = total - actions.length;
    return [
      table(["When", "Who", "About", "What"], lines),
      left > 0 && h("p", { class: "more" }, button(`Show more (${number(left)} left)`, showMore)),
    ];
  }

  function refresh() {
    const chosen = withQuery("actions", { by, from, search: search.query() });
    const { value, problem } = read(withQuery(chosen, { limit }));
    shown = value ?? shown;
    /** @type {(label: string, format: string) => HTMLElement} */
    const file = (label, format) =>
      h("a", { class: "button", href: address(withQuery(chosen, { format })), download: true }, icon("download"), label);
    render(
      tools,
      dropdown("User", [["", "Everybody"], ...(shown?.users ?? []).map(named)], by, chooseUser),
      dropdown("Period", periods, days, choosePeriod),
    );
    render(files, file("Workbook", "xlsx"), file("CSV", "csv"));
    render(list, problem ? blank("alert", "The changes cannot be listed", problem) : shown && rows(shown));
  }

  const toolbar = h("div", { class: "toolbar" }, tools, search.element, files);
  return { element: h("section", { class: "card", "aria-label": "Changes" }, toolbar, list), refresh, wide: true };
}
