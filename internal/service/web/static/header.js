// What is on show above every view: navigation, the clock, the banner and the figures.
/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
import { addOrder, reportBreakdown, reportRepair, uploadPlant } from "./actions.js";
import { byId, h, render } from "./dom.js";
import { baseline, count, delta, figure, meaningful, number, objectiveNames } from "./figures.js";
import { icon } from "./icons.js";
import { address } from "./server.js";
import { state } from "./state.js";
import { toggleTheme } from "./theme.js";
import { clock, day, duration, moment, now, timeOfDay } from "./time.js";
import { badge, button, iconButton } from "./widgets.js";

const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone;

/**
 * @param {{id: string, name: string, icon: IconName}[]} tabs
 * @param {string} current
 */
export function renderHeader(tabs, current) {
  const { status } = state;
  document.title = status?.name ? `${status.name} · takt` : "takt";
  const logo = h("img", { src: "static/logo.svg", alt: "", width: 28, height: 28 });
  const brand = h("div", { class: "brand" }, logo, h("h1", {}, "takt", status?.name && h("span", {}, status.name)));
  const links = tabs.map(({ id, name, icon: shape }) =>
    h("a", { href: `#${id}`, "aria-current": id === current ? "page" : undefined }, icon(shape), name),
  );
  render(byId("header"), brand, status?.loaded && [h("nav", { "aria-label": "Views" }, links), plantClock(status.timezone)], actions());
  render(byId("banner"), banner());
  render(byId("figures"), state.schedule && tiles());
}

/** @param {string} timezone */
function plantClock(timezone) {
  return h(
    "div",
    { class: "clock", title: `The plant's time, in ${timezone}` },
    connection(),
    h("span", { class: "soft" }, day(now())),
    h("time", {}, timeOfDay(now())),
    timezone !== ownZone && h("small", {}, timezone.split("/").at(-1)?.replaceAll("_", " ")),
  );
}

function actions() {
  const { status } = state;
  const shortcuts = status?.may_write
    ? [button("Breakdown", reportBreakdown, { icon: "alert", kind: "roomy" }), button("Order", addOrder, { icon: "plus", kind: "roomy" })]
    : h("span", { class: "roomy" }, badge("plain", "eye", "View only"));
  return h(
    "div",
    { class: "actions", "data-key": "actions" },
    status?.loaded && shortcuts,
    iconButton("moon", state.dark ? "Switch to light" : "Switch to dark", toggleTheme),
    status?.loaded && menu(),
  );
}

function connection() {
  const rate = state.status?.rate ?? 1;
  if (state.lostAt) return badge("bad", "offline", "No server");
  return rate === 0 ? badge("plain", "pause", "Clock stands") : badge("good", "play", rate === 1 ? "Live" : `Live ${number(rate)}×`);
}

function menu() {
  const { user, may_write: mayWrite } = state.status ?? {};
  /** @type {(name: IconName, label: string, act: () => void) => HTMLElement} */
  const item = (name, label, act) => h("button", { type: "button", onclick: () => act() }, icon(name), label);
  /** @type {(label: string, path: string) => HTMLElement} */
  const file = (label, path) => h("a", { href: address(path), download: true }, icon("download"), label);
  return h(
    "span",
    {},
    h(
      "button",
      { type: "button", class: "button square", popovertarget: "menu", "aria-label": "All actions", title: "All actions" },
      icon("more"),
    ),
    h(
      "div",
      { id: "menu", popover: "auto", onclick: () => byId("menu").hidePopover() },
      user && h("p", { class: "soft" }, "Logged in as ", h("strong", {}, user), !mayWrite && ", who may try changes but not make them"),
      item("alert", "Report a breakdown", reportBreakdown),
      item("wrench", "Report a repair", reportRepair),
      item("plus", "Add an order", addOrder),
      item("upload", "Upload a plant", uploadPlant),
      h("hr"),
      file("Schedule as a workbook", "schedule?format=xlsx"),
      file("Schedule as CSV", "schedule?format=csv"),
      file("Schedule as a page", "schedule?format=html"),
      file("Plant as a workbook", "plant?format=xlsx"),
      h("hr"),
      h("a", { href: "docs" }, icon("list"), "HTTP API"),
    ),
  );
}

function banner() {
  const { status, lostAt } = state;
  if (lostAt) {
    const shown = status?.loaded ? `What you see is from ${clock(status.now)}. ` : "";
    return h(
      "p",
      { class: "bad" },
      icon("offline"),
      h("strong", {}, "The server is lost."),
      `${shown}The page keeps trying, and recovers by itself.`,
    );
  }
  return (
    status?.loaded && status.problem && h("p", { class: "warn" }, icon("alert"), h("strong", {}, "takt is not ready:"), status.problem)
  );
}

/**
 * @param {string} name
 * @param {string} value
 * @param {Child | Child[]} remark
 * @param {{href?: string, alarm?: boolean}} [options]
 */
function tile(name, value, remark, { href, alarm } = {}) {
  return h(
    href ? "a" : "div",
    { class: alarm ? "tile alarm" : "tile", href, "data-key": name },
    h("span", { class: "name" }, alarm && icon("alert"), name),
    h("strong", {}, value),
    h("span", { class: "remark" }, remark),
  );
}

/** The figures of the schedule in force, each with what the last event did to it. */
function tiles() {
  const { schedule, orders, twin, heads } = state;
  if (!schedule) return [];
  /** @param {string} wanted */
  const tally = (wanted) => orders.filter((o) => o.state === wanted).length;
  const [late, unscheduled, open] = [tally("late"), tally("unscheduled"), orders.length - tally("done")];
  const resources = [twin?.machines, twin?.workers, twin?.molds].flatMap((views) => views ?? []);
  const down = resources.filter((r) => r.state === "down");
  const before = heads[0]?.revision === schedule.revision ? baseline(heads[0]).before : undefined;
  const left = schedule.kpis.makespan - now();
  return [
    tile(
      "Late orders",
      `${number(late)} of ${number(open)}`,
      unscheduled ? `and ${number(unscheduled)} unscheduled` : `${number(tally("at-risk"))} at risk`,
      { href: "#orders", alarm: late + unscheduled > 0 },
    ),
    tile(
      "Down now",
      number(down.length),
      down
        .slice(0, 5)
        .map((r) => r.id)
        .join(", ") || `of ${count(resources.length, "resource")}`,
      { href: "#resources", alarm: down.length > 0 },
    ),
    ...meaningful(schedule.kpis).map((o) =>
      tile(
        objectiveNames[o],
        figure(o, schedule.kpis[o]),
        before
          ? [delta(o, before[o], schedule.kpis[o]) ?? "unchanged", ` since ${clock(moment(heads[0].at))}`]
          : o === "makespan" && left > 0 && `in ${duration(left)}`,
      ),
    ),
  ];
}
