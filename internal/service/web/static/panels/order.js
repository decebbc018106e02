/** @import { IconName } from "../icons.js" */
/** @import { OrderDetail, Row, Step } from "../types.js" */
import { cancelOrder, pinOperation, unpin } from "../actions.js";
import { complain } from "../changes.js";
import { h } from "../dom.js";
import { number } from "../figures.js";
import { icon } from "../icons.js";
import { get, route } from "../server.js";
import { remember, state, update } from "../state.js";
import { clock, duration, now, period } from "../time.js";
import { blank, button, facts, link, orderBadge } from "../widgets.js";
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
  held: ["wait", "pause"],
  setup: ["work", "wrench"],
  run: ["work", "play"],
  warehouse: ["wait", "box"],
  delivery: ["work", "truck"],
  unscheduled: ["stop", "blocked"],
};

/** @type {OrderDetail | undefined} */
let detail;

/** Fetches the explanation again whenever the order or the schedule is another. */
const fetchDetail = remember((/** @type {string} */ id, /** @type {unknown} */ schedule) => {
  get(route("orders", id)).then((fetched) => {
    if (state.selection?.id !== id || state.schedule !== schedule) return;
    detail = fetched;
    update();
  }, complain);
});

/** @param {{id: string, operation?: string}} selection */
export function orderPanel({ id, operation }) {
  const close = () => update({ selection: undefined });
  const order = state.orders.find((o) => o.id === id);
  if (!order)
    return frame(
      { key: "gone", title: id, close },
      blank("box", "Not in the plan", "This order was cancelled, or has gone to the archive."),
    );
  fetchDetail(id, state.schedule);
  const row = state.schedule?.operations.findLast((r) => r.order === id && r.operation === operation);
  const pin = order.pins?.find((p) => p.operation === operation) ?? (row ? undefined : order.pins?.[0]);
  return frame(
    {
      key: `order ${id}`,
      title: id,
      label: orderBadge(order),
      close,
      footer: [
        order.state !== "done" && button("Cancel order", () => cancelOrder(id)),
        pin && button(`Unpin ${pin.operation}`, () => unpin(pin)),
        row?.state === "planned" && row.start >= now() && button("Pin", () => pinOperation(row), { icon: "pin" }),
      ],
    },
    facts([
      ["Makes", order.product ? `${number(order.quantity)} × ${order.product}` : undefined],
      ["Customer", order.customer],
      ["Due", order.due !== undefined && clock(order.due)],
      ["Done", order.done !== undefined && clock(order.done)],
    ]),
    row && operationFacts(row),
    detail?.id === id && why(detail),
  );
}

/** @param {Row} row */
function operationFacts(row) {
  return [
    h("h3", {}, `Operation ${row.operation}`),
    facts([
      ["Runs", period(row.start, row.end)],
      ["Machine", link({ kind: "machine", id: row.machine })],
      ["Worker", row.worker && link({ kind: "worker", id: row.worker })],
      ["Mold", row.mold && link({ kind: "mold", id: row.mold })],
    ]),
  ];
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
  const sum = (look) => steps.reduce((total, step) => total + (looks[step.cause][0] === look ? step.length : 0), 0);
  return h(
    "figure",
    { class: "shares" },
    h(
      "div",
      { "aria-hidden": true },
      steps.map((step) => h("span", { class: looks[step.cause][0], title: step.text, style: { flexGrow: step.length } })),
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
  const [look, name] = looks[step.cause];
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
