/** @import { IconName } from "../icons.js" */
/** @import { Kind, View } from "../types.js" */
import { h, render } from "../dom.js";
import { fetched } from "../fetched.js";
import { capital, count, number } from "../figures.js";
import { icon } from "../icons.js";
import { update } from "../state.js";
import { clock, duration, moment, now } from "../time.js";
import { badge, blank, link, matches, pager, plainRow, searchBox, segments, table } from "../widgets.js";

/**
 * @typedef {object} Alert
 * @property {string} id
 * @property {string} rule
 * @property {string} when
 * @property {{kind: Kind | "order" | "item" | "more", id: string}} subject
 * @property {string} text
 * @property {string} fired
 * @property {string} [cleared]
 *
 * @typedef {object} Alerts
 * @property {Alert[]} firing
 * @property {Alert[]} cleared
 * @property {{name: string, text: string, firing: number, note?: string}[]} rules
 * @property {{name: string, waiting: number, lost: number, problem?: string}[]} outlets
 */

/** @type {ReturnType<typeof fetched<Alerts>>} */
const read = fetched(2000);

/** The way to the alerts from every view, with the number of those that fire. */
export function alertsBell() {
  const firing = read("alerts").value?.firing.length ?? 0;
  const label = firing > 0 ? `${count(firing, "alert")} firing` : "Alerts";
  return h(
    "a",
    { href: "#alerts", class: "button square bell", title: label, "aria-label": label },
    icon("bell"),
    firing > 0 && h("span", {}, firing > 99 ? "99+" : firing),
  );
}

/**
 * The alerts that fire and those that have cleared, and the rules and the receivers of the settings.
 * @returns {View}
 */
export function alertsView() {
  let shown = "firing";
  const search = searchBox("Search alerts");
  const pages = pager();
  const [tools, list] = [h("div", { class: "tools" }), h("div", { class: "scroll" })];

  /** @param {Alert[]} alerts */
  function alertList(alerts) {
    const found = alerts.filter((a) => matches(search.query(), a.text, a.rule));
    if (found.length > 0) return [h("ul", { class: "alerts" }, pages.cut(found).map(alertLine)), pages.more(found)];
    if (alerts.length > 0) return blank("search", "No alerts here", "None matches this search.");
    return shown === "firing"
      ? blank("check", "All is quiet", "No rule is met. An alert about the plan fires only after takt has tried to reorder.")
      : blank("history", "None has cleared yet", "The latest hundred will be listed here.");
  }

  function refresh() {
    const { value, problem } = read("alerts");
    if (!value) return render(list, problem && blank("alert", "The alerts cannot be read", capital(problem)));
    /** @type {[string, string][]} */
    const lists = [
      ["firing", `Firing ${number(value.firing.length)}`],
      ["cleared", `Cleared ${number(value.cleared.length)}`],
      ["rules", `Rules ${number(value.rules.length)}`],
    ];
    render(
      tools,
      segments("Alerts to show", lists, shown, (name) => {
        shown = name;
        update();
      }),
    );
    search.element.hidden = shown === "rules";
    render(list, shown === "rules" ? settings(value) : alertList(shown === "firing" ? value.firing : value.cleared));
  }

  const toolbar = h("div", { class: "toolbar" }, tools, search.element);
  return { element: h("section", { class: "card", "aria-label": "Alerts" }, toolbar, list), refresh };
}

/** @type {Record<string, IconName>} */
const icons = {
  chance: "dice",
  late: "clock",
  unscheduled: "blocked",
  short: "minus",
  shortage: "layers",
  service: "wrench",
  silent: "offline",
};

/** @param {Alert} alert */
function alertLine({ id, rule, when, subject, text, fired, cleared }) {
  const [from, to] = [moment(fired), cleared ? moment(cleared) : now()];
  return h(
    "li",
    { "data-key": id, class: cleared ? "plain" : "bad" },
    icon(cleared ? "check" : (icons[when] ?? "alert")),
    h("div", {}, h("p", {}, subjectLink(subject), h("span", { class: "soft" }, rule)), h("p", {}, text)),
    h("small", {}, cleared ? `cleared ${clock(to)}, after ${duration(to - from)}` : `since ${clock(from)}`),
  );
}

/** @param {Alert["subject"]} subject */
function subjectLink({ kind, id }) {
  if (kind === "item") return h("a", { class: "link", href: "#materials" }, id);
  return kind !== "more" && link({ kind, id });
}

/** @param {Alerts} alerts */
function settings({ rules, outlets }) {
  const ruleRows = rules.map(({ name, text, firing, note }) =>
    plainRow([name, name !== text && h("p", { class: "soft" }, text), note && h("p", { class: "caution" }, note)], number(firing)),
  );
  const outletRows = outlets.map(({ name, waiting, lost, problem }) =>
    plainRow(
      capital(name),
      problem ? [badge("bad", "offline", "Failing"), " ", capital(problem)] : badge("good", "check", waiting ? "Sending" : "Up to date"),
      number(waiting),
      number(lost),
    ),
  );
  return h(
    "div",
    { class: "alert-settings" },
    rules.length > 0 && table(["Rule", "Firing"], ruleRows),
    table(["Sent to", "State", "Waiting", "Lost"], outletRows),
    h("p", { class: "soft" }, "Rules and webhooks are set in takt's config file, under alerts and webhooks."),
  );
}
