/** @import { Child } from "../dom.js" */
/** @import { Comparison, Figures, Row } from "../types.js" */
import { restoreRevision } from "../actions/plant.js";
import { uploadSummary } from "../actions/upload.js";
import { changedChances, percent, riskLine } from "../chances.js";
import { confirmTrial, decide, messageOf } from "../changes.js";
import { h } from "../dom.js";
import { beforeEvent, capital, count, figure, figureTable, objectiveNames } from "../figures.js";
import { remember, state, update } from "../state.js";
import { clock, duration, moment } from "../time.js";
import { badge, button, link, pager, titledList } from "../widgets.js";
import { frame } from "./frame.js";

const close = () => update({ comparison: undefined });

/** @param {Comparison} comparison */
export const comparisonTitle = ({ proposal, change, trial, head }) =>
  proposal ? "Proposal" : change || trial ? "What if" : `Revision ${head.revision}`;

/**
 * A revision, a proposal or a what-if. Its figures and its lists are all against the revision that it follows.
 * @param {Comparison} comparison
 */
export function comparisonPanel(comparison) {
  const { head, change, trial, alert, schedule } = comparison;
  const { late = [], saved = [], rerouted = [] } = schedule.changes ?? {};
  const { moves, dates, pages } = differences(schedule, comparison.before);
  const overtaken = change && head.before && head.revision - 1 !== state.schedule?.revision;
  /** @type {(title: string, kind: "order" | "mold", ids: string[]) => Child[]} */
  const names = (title, kind, ids) =>
    titledList(
      `${title}: ${ids.length}`,
      "names long",
      ids.map((id) => link({ kind, id })),
    );
  return frame(
    {
      key: `comparison ${head.revision} ${trial}`,
      title: comparisonTitle(comparison),
      label: trial
        ? badge("warn", "flask", "Not published")
        : badge("info", head.story.kind === "right shift" ? "shift" : "reorder", capital(head.story.kind)),
      close,
      footer: choices(comparison),
    },
    alert && h("p", { class: "caution", role: "alert" }, alert),
    h("p", { class: "lead" }, change?.title ?? head.story.cause),
    h(
      "p",
      { class: "soft" },
      `${trial && !comparison.proposal ? "Tried" : "Made"} at ${clock(moment(head.at))}${head.by ? ` by ${head.by}` : ""}.`,
      head.before && ` It is compared with revision ${head.revision - 1}.`,
      overtaken && " The live plan has changed since.",
    ),
    figureList(comparison),
    titledList(
      "Which step won what",
      "moves",
      (head.story.steps ?? []).map((step) => h("p", {}, `${capital(step)}.`)),
    ),
    newOrders(comparison),
    uploadSummary(comparison),
    names("Now late or unscheduled", "order", late),
    names("On time again", "order", saved),
    names("Molds rerouted", "mold", rerouted),
    chanceList(comparison, pages.chances),
    h(
      "section",
      {},
      titledList(`${count(dates.length, "order")} with a new end`, "moves", pages.dates.cut(dates).map(dateLine)),
      pages.dates.more(dates),
    ),
    schedule.changes &&
      h(
        "section",
        {},
        moves.length === 0 && h("h3", {}, "Nothing moved"),
        titledList(`${count(moves.length, "operation")} moved`, "moves", pages.moves.cut(moves).map(moveLine)),
        pages.moves.more(moves),
        schedule.changes.shifted > 0 && h("p", { class: "soft" }, `${count(schedule.changes.shifted, "operation")} only shifted in time.`),
      ),
  );
}

/**
 * The buttons under a comparison. While one is at work they are all off, and what goes wrong is shown in the panel.
 * @param {Comparison} comparison
 */
function choices(comparison) {
  const { head, change, trial, proposal, busy } = comparison;
  /** @type {(label: string, act: () => Promise<void>, kind?: string) => Child} */
  const choice = (label, act, kind) => {
    const onclick = () => {
      update({ comparison: { ...comparison, busy: true } });
      act().catch(
        (error) => state.comparison?.head === head && update({ comparison: { ...comparison, alert: capital(messageOf(error)) } }),
      );
    };
    return state.status?.may_write && button(label, onclick, { kind, disabled: busy });
  };
  const back = button("Back to the live plan", close);
  if (proposal && state.status?.may_write)
    return [choice("Reject", () => decide("reject", trial)), choice("Accept", () => decide("accept", trial), "primary")];
  if (change) {
    const discard = () => {
      close();
      change.edit?.();
    };
    return [button("Discard", discard, { disabled: busy }), choice(change.verb, () => confirmTrial(change, trial), "primary")];
  }
  return [
    !trial && head.revision !== state.schedule?.revision && button("Restore", () => restoreRevision(head.revision), { icon: "undo" }),
    back,
  ];
}

/** @param {Comparison} comparison */
function figureList({ head, change, trial }) {
  /** @type {[string, Figures | undefined][]} */
  const all = [
    [`Revision ${head.revision - 1}`, head.before],
    ["Right shift alone", change && head.right_shift],
    [trial ? "This plan" : `Revision ${head.revision}`, head.kpis],
  ];
  const aim = state.status?.objectives[0] ?? "makespan";
  const earlier = trial ? undefined : beforeEvent(head);
  return [
    figureTable(all.flatMap(([name, figures]) => (figures ? [[name, figures]] : []))),
    earlier &&
      earlier.revision < head.revision - 1 &&
      h(
        "p",
        { class: "soft" },
        `Revision ${head.revision - 1} is the right shift. Before the event, in revision ${earlier.revision}: `,
        `${objectiveNames[aim].toLowerCase()} ${figure(aim, earlier.kpis[aim])}.`,
      ),
  ];
}

/**
 * When the orders that are new would be done: the dates that can be promised.
 * @param {Comparison} comparison
 */
function newOrders({ schedule, before, orders }) {
  if (!before) return [];
  const known = new Set([
    ...[...before.orders, ...before.unscheduled].map((o) => o.order),
    ...orders.filter((o) => o.added).map((o) => o.id),
  ]);
  const dates = [
    ...schedule.unscheduled.map((o) => [o.order, `no place: ${o.reason}`]),
    ...schedule.orders.map((o) => [o.order, `done ${clock(o.done)}${o.late ? `, ${duration(o.late)} late` : ""}`]),
  ];
  return titledList(
    "New orders",
    "moves",
    dates
      .filter(([id]) => !known.has(id))
      .map(([id, date]) => [link({ kind: "order", id }), h("p", {}, date), riskLine(orders.find((o) => o.id === id))]),
  );
}

/**
 * @param {Comparison} comparison
 * @param {ReturnType<typeof pager>} pages
 */
function chanceList({ orders }, pages) {
  const changed = changedChances(orders, state.orders ?? []);
  const lines = pages
    .cut(changed)
    .map(({ id, was, is }) => [
      link({ kind: "order", id }),
      h("p", { class: `delta ${is < was ? "bad" : "good"}` }, `${percent(was)} → ${percent(is)}`),
    ]);
  return h("section", {}, titledList(`${count(changed.length, "order")} with a new chance`, "moves", lines), pages.more(changed));
}

/** @param {{order: string, operation: string}} row */
const operationKey = ({ order, operation }) => `${order}\0${operation}`;

/** What differs from the schedule before: the moves, those to another machine first, and the orders' ends, the most delayed first. */
const differences = remember((/** @type {Comparison["schedule"]} */ schedule, /** @type {Comparison["before"]} */ before) => {
  const [was, is] = [before, schedule].map((s) => new Map(s?.operations.map((row) => [operationKey(row), row])));
  const moves = (schedule.changes?.moved ?? [])
    .map((move) => ({ ...move, was: was.get(operationKey(move)), is: move.to ? is.get(operationKey(move)) : undefined }))
    .sort((a, b) => Number(a.from === a.to) - Number(b.from === b.to));
  const ends = new Map(before?.orders.map((o) => [o.order, o.done]));
  const dates = schedule.orders
    .map(({ order, done }) => ({ order, done, was: ends.get(order) ?? done }))
    .filter(({ done, was: old }) => clock(done) !== clock(old))
    .sort((a, b) => b.done - b.was - (a.done - a.was));
  return { moves, dates, pages: { moves: pager(500), dates: pager(8), chances: pager(8) } };
});

/** @param {{order: string, done: number, was: number}} date */
function dateLine({ order, done, was }) {
  const customer = state.comparison?.orders.find((o) => o.id === order)?.customer;
  return [
    h("p", {}, link({ kind: "order", id: order }), customer && ` for ${customer}`),
    h("p", { class: `delta ${done > was ? "bad" : "good"}` }, `${duration(done - was)} ${done > was ? "later" : "earlier"}`),
    h("p", { class: "soft times" }, `${clock(was)} → ${clock(done)}`),
  ];
}

/** @param {{order: string, operation: string, from: string, to: string, was?: Row, is?: Row}} move */
function moveLine({ order, operation, from, to, was, is }) {
  return [
    h("p", {}, link({ kind: "order", id: order, operation }), ` ${operation}`),
    h("p", { class: "soft" }, from === to ? `on ${to}` : `${from} → ${to || "no place"}`),
    was && is && h("p", { class: "soft times" }, `${clock(was.start)} → ${clock(is.start)}`),
  ];
}
