// What is on show above every view: the clock, the actions, the banner and the figures.
/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
/** @import { Status } from "./types.js" */
import { addOrder } from "./actions/orders.js";
import { changeObjective, planOvertime } from "./actions/plant.js";
import { planAbsence, planDowntime, reportBreakdown, reportRepair } from "./actions/resources.js";
import { uploadOrders, uploadPlant } from "./actions/upload.js";
import { complain, showProposal } from "./changes.js";
import { byId, h, render } from "./dom.js";
import { beforeEvent, count, delta, figure, meaningful, number, objectiveNames, some } from "./figures.js";
import { banner, brand, lostBanner, plantClock, themeButton } from "./frame.js";
import { icon } from "./icons.js";
import { address } from "./server.js";
import { state, update } from "./state.js";
import { isSilent } from "./states.js";
import { clock, duration, moment, now } from "./time.js";
import { userMenu } from "./user.js";
import { alertsBell } from "./views/alerts.js";
import { badge, button } from "./widgets.js";

const notLoaded = "–";

export function renderHeader() {
  const { status } = state;
  render(byId("header"), brand(), status?.loaded && plantClock(status.timezone), actions());
  render(byId("banner"), state.lostAt ? lostBanner() : status?.loaded && banners(status));
  render(byId("figures"), state.schedule && tiles());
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
    status?.loaded && alertsBell(),
    themeButton(),
    userMenu(update),
    status?.loaded && menu(),
  );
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
      item("clock", "Plan a downtime", planDowntime),
      state.pool?.sites.some((site) => site.workers.length > 0) && item("blocked", "Plan an absence", planAbsence),
      Object.keys(state.pool?.calendars ?? {}).length > 0 && item("moon", "Plan overtime", planOvertime),
      h("hr"),
      item("plus", "Add an order", addOrder),
      item("upload", "Upload orders", uploadOrders),
      item("target", "Change the objective", changeObjective),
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

/**
 * What needs a person now.
 * @param {Status} status
 */
function banners({ problem, warnings = [], objectives: [aim] }) {
  const { twin, proposal, comparison } = state;
  const silent = [twin?.machines, twin?.workers, twin?.molds].flatMap((views) => views ?? []).filter(isSilent);
  return [
    problem && banner("bad", "alert", "takt is not ready:", problem),
    warnings.length > 0 && banner("warn", "wrench", "To mend:", warnings.join("\n")),
    silent.length > 0 &&
      banner("warn", "offline", "Gone silent:", `${some(silent.map((r) => r.id))}. A breakdown there would go unnoticed.`),
    proposal &&
      !(comparison?.proposal && document.body.dataset.view === "plan") &&
      banner(
        "info",
        "reorder",
        "A reorder waits for a decision.",
        `${objectiveNames[aim]} `,
        (proposal.head.before && delta(aim, proposal.head.before[aim], proposal.head.kpis[aim])) ?? "unchanged",
        `, ${count(proposal.head.moved, "operation")} moved. `,
        h("button", { type: "button", class: "link", onclick: () => showProposal(proposal).catch(complain) }, "Review it"),
      ),
  ];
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
  const { schedule, twin, heads } = state;
  if (!schedule) return [];
  const orders = state.orders?.filter((o) => !o.added) ?? [];
  /** @param {string} wanted */
  const tally = (wanted) => orders.filter((o) => o.state === wanted).length;
  const [late, open] = [tally("late"), orders.length - tally("done")];
  const worse = ["unscheduled", "short"].filter(tally).map((name) => `${number(tally(name))} ${name}`);
  const resources = [twin?.machines, twin?.workers, twin?.molds].flatMap((views) => views ?? []);
  const down = resources.filter((r) => r.state === "down");
  const before = heads[0]?.revision === schedule.revision ? beforeEvent(heads[0])?.kpis : undefined;
  const left = schedule.kpis.makespan - now();
  return [
    tile(
      "Late orders",
      state.orders ? `${number(late)} of ${number(open)}` : notLoaded,
      state.orders && (worse.length > 0 ? `and ${worse.join(", ")}` : `${number(tally("at-risk"))} at risk`),
      { href: "#orders", alarm: late + worse.length > 0 },
    ),
    tile(
      "Down now",
      twin ? number(down.length) : notLoaded,
      twin && (some(down.map((r) => r.id)) || `of ${count(resources.length, "resource")}`),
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
