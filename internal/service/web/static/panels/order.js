/** @import { IconName } from "../icons.js" */
/** @import { Comparison, Order, OrderDetail, Peg, Row, Schedule, Step } from "../types.js" */
import { cancelOrder, editOrder, endPart, makeTheRest, pinOperation, unpin } from "../actions/orders.js";
import { riskFacts } from "../chances.js";
import { asOf, complain } from "../changes.js";
import { h } from "../dom.js";
import { capital, number } from "../figures.js";
import { icon } from "../icons.js";
import { get, route } from "../server.js";
import { isChosen, remember, state, update } from "../state.js";
import { orderBadge, pauseText } from "../states.js";
import { clock, duration, now, period } from "../time.js";
import { blank, button, facts, link, titledList } from "../widgets.js";
import { comparisonTitle } from "./comparison.js";
import { frame } from "./frame.js";

/**
 * How each cause looks: work, an ordinary wait, or a stoppage.
 * @type {Record<string, ["work" | "wait" | "stop", IconName]>}
 */
const looks = {
  release: ["wait", "clock"],
  after: ["wait", "box"],
  transport: ["work", "truck"],
  down: ["stop", "alert"],
  maintenance: ["stop", "wrench"],
  "off-shift": ["wait", "moon"],
  "no-window": ["wait", "blocked"],
  "short-window": ["wait", "blocked"],
  "mold-away": ["stop", "truck"],
  blocked: ["wait", "blocked"],
  busy: ["wait", "pause"],
  pinned: ["wait", "pin"],
  material: ["wait", "layers"],
  service: ["stop", "wrench"],
  rest: ["work", "clock"],
  transfer: ["wait", "box"],
  held: ["wait", "pause"],
  setup: ["work", "wrench"],
  run: ["work", "play"],
  warehouse: ["wait", "box"],
  delivery: ["work", "truck"],
  unscheduled: ["stop", "blocked"],
};

/** @param {Step} step */
const lookOf = (step) => looks[step.cause] ?? looks.busy;

/**
 * Returns a place that the explanation of an order is put in once it has come. It is fetched again whenever the schedule is another.
 * @type {(path: string, schedule: unknown) => {detail?: OrderDetail}}
 */
const explanation = remember((path) => {
  const place = { detail: last.path === path ? last.place.detail : undefined };
  last = { path, place };
  get(path).then((fetched) => {
    place.detail = fetched;
    update();
  }, complain);
  return place;
});

/** @type {{path: string, place: {detail?: OrderDetail}}} stays on show until a newer one for the same order has come */
let last = { path: "", place: {} };

/**
 * An order as the schedule on show has it.
 * @param {{id: string, operation?: string, part?: number}} selection
 * @param {Comparison | undefined} comparison
 */
export function orderPanel(selection, comparison) {
  const { id } = selection;
  const close = () => update({ selection: undefined });
  const { orders, schedule } = comparison ?? state;
  const order = orders?.find((o) => o.id === id);
  if (!order || !schedule)
    return frame(
      { key: "gone", title: id, close },
      blank("box", "Not in the plan", "This order was cancelled, or has gone to the archive."),
    );
  const { detail } = explanation(asOf(route("orders", id), comparison), schedule);
  const row = schedule.operations.findLast((r) => r.order === id && isChosen(r, selection));
  const made = comparison ? undefined : state.twin?.orders.find((o) => o.id === id)?.made;
  const pause = comparison ? undefined : state.twin?.pauses.find((p) => p.order === id);
  return frame(
    {
      key: `order ${id}`,
      title: id,
      label: orderBadge(order),
      close,
      footer: comparison
        ? [button(`Back to: ${comparisonTitle(comparison)}`, close)]
        : [pause?.cause === "down" && button("Move the rest", () => endPart(pause), { icon: "reorder" }), ...actions(order, row)],
    },
    order.short &&
      h("p", { class: "caution" }, `${number(order.short)} of its ${number(order.quantity)} units are missing, and not planned.`),
    pause && h("p", { class: "caution" }, `${capital(pause.operation)} is paused: ${pauseText(pause)}.`),
    schedule.breaches
      .filter((breach) => breach.order === id)
      .map((breach) => h("p", { class: "caution" }, `${capital(breach.operation)} starts ${duration(breach.over)} past its longest wait.`)),
    order.added && h("p", { class: "soft" }, "takt added this order, to make what others use."),
    facts([
      ["Makes", order.product ? `${number(order.quantity)} × ${order.product}` : undefined],
      ["Made so far", made !== undefined && number(made)],
      ["Customer", order.customer],
      ["Priority", order.priority],
      ["Due", order.due !== undefined && clock(order.due)],
      ["Promised", order.promised !== undefined && clock(order.promised)],
      ["Done", order.done !== undefined && clock(order.done)],
    ]),
    riskFacts(order),
    row && operationFacts(row),
    materials(id, schedule),
    detail && why(detail),
  );
}

/**
 * @param {Order} order
 * @param {Row | undefined} row the chosen one
 */
function actions(order, row) {
  if (order.added) return [];
  const pin = row ? order.pins?.find((p) => p.operation === row.operation) : order.pins?.[0];
  return [
    order.state !== "done" && button("Cancel order", () => cancelOrder(order.id)),
    pin && button(`Unpin ${pin.operation}`, () => unpin(pin)),
    row?.state === "planned" && row.start >= now() && button("Pin", () => pinOperation(row), { icon: "pin" }),
    button("Change", () => editOrder(order), { icon: "edit" }),
    order.short && button("Make the rest", () => makeTheRest(order), { kind: "primary" }),
  ];
}

/** @param {Row} row */
function operationFacts(row) {
  return [
    h("h3", {}, `Operation ${row.operation}${row.part ? `, part ${row.part}` : ""}`),
    facts([
      ["Runs", period(row.start, row.end)],
      ["Units", row.quantity !== undefined && number(row.quantity)],
      ["Machine", link({ kind: "machine", id: row.machine })],
      ["Worker", row.worker && link({ kind: "worker", id: row.worker })],
      ["Mold", row.mold && link({ kind: "mold", id: row.mold })],
      ["Cavities", row.cavities],
      ["Learned pace", row.pace !== undefined && `${Math.round(100 * row.pace)}% of its standard time`],
    ]),
  ];
}

/**
 * Where an order's materials come from, and which orders take what it makes.
 * @param {string} id
 * @param {Schedule} schedule
 */
function materials(id, { pegs, orders }) {
  /** @param {Peg} peg */
  const amount = (peg) => h("p", {}, `${number(peg.quantity)} × ${peg.item}`);
  /** @param {Peg} peg */
  function supply({ from, site }) {
    if (from === "shortage") return h("p", { class: "delta bad" }, "yet to be bought");
    const name = orders.some((o) => o.order === from) ? link({ kind: "order", id: from }) : from;
    return h("p", { class: "soft" }, "from ", name, site && ` at ${site}`);
  }
  const takes = pegs.filter((peg) => peg.order === id).map((peg) => [amount(peg), supply(peg)]);
  const gives = pegs
    .filter((peg) => peg.from === id)
    .map((peg) => [amount(peg), h("p", { class: "soft" }, "for ", link({ kind: "order", id: peg.order }))]);
  return [...titledList("Takes", "moves", takes), ...titledList("Supplies", "moves", gives)];
}

/** @param {OrderDetail} order */
function why({ id, state: standing, why: { summary, steps, upstream } }) {
  const timed = steps.filter((step) => step.length > 0 && step.cause !== "release");
  const stages = Map.groupBy(steps, (step) => step.operation ?? (step.cause === "unscheduled" ? step.order : "Delivery"));
  return [
    h("h3", {}, standing === "unscheduled" ? "Why it has no place" : "Why it ends when it does"),
    h("p", { class: "summary" }, summary),
    timed.length > 0 && shares(timed),
    ...[...stages].map(([name, members]) =>
      h(
        "section",
        { class: "stage" },
        h("h4", {}, name),
        h(
          "ol",
          { class: "chain" },
          members.map((step) => stepLine(step, id)),
        ),
      ),
    ),
    upstream.length > 0 && h("h3", {}, "What held up the work ahead of it"),
    upstream.length > 0 &&
      h(
        "ol",
        { class: "chain" },
        upstream.map((step) => stepLine(step, id)),
      ),
  ];
}

/**
 * The order's time as one bar, with the sums beneath it.
 * @param {Step[]} steps
 */
function shares(steps) {
  /** @param {string} look */
  const sum = (look) => steps.reduce((total, step) => total + (lookOf(step)[0] === look ? step.length : 0), 0);
  return h(
    "figure",
    { class: "shares" },
    h(
      "div",
      { "aria-hidden": true },
      steps.map((step) => h("span", { class: lookOf(step)[0], title: step.text, style: { flexGrow: step.length } })),
    ),
    h(
      "figcaption",
      {},
      [
        ["work", "at work"],
        ["wait", "waiting"],
        ["stop", "held up"],
      ].map(([look, name]) => sum(look) > 0 && h("span", {}, h("i", { class: look }), `${duration(sum(look))} ${name}`)),
    ),
  );
}

/**
 * @param {Step} step
 * @param {string} order the one that is explained
 */
function stepLine(step, order) {
  const [look, name] = lookOf(step);
  const other = step.others?.at(-1) ?? (step.order === order ? undefined : step.order);
  return h(
    "li",
    { class: look },
    icon(name),
    h(
      "div",
      {},
      h("p", {}, step.text),
      h(
        "small",
        {},
        step.length > 0 && period(step.from, step.to),
        other && [step.length > 0 ? " · see " : "see ", link({ kind: "order", id: other })],
      ),
    ),
    step.length > 0 && h("strong", {}, duration(step.length)),
  );
}
