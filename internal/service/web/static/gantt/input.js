// The chart's answers to pointer, wheel and keyboard.
/** @import { OrderDetail } from "../types.js" */
/** @import { Chart } from "./chart.js" */
/** @import { Bar, Lane } from "./lanes.js" */
/** @import { Drag } from "./paint.js" */
import { pinOperation } from "../actions/orders.js";
import { complain } from "../changes.js";
import { number, some } from "../figures.js";
import { get, route } from "../server.js";
import { state, update } from "../state.js";
import { clock, duration, fromWall, now, period, roundStep, toWall } from "../time.js";
import { toast } from "../widgets.js";

/** @param {Bar} bar */
const choose = ({ row }) => update({ selection: { kind: "order", id: row.order, operation: row.operation, part: row.part } });

/** @param {Bar} bar */
const movable = (bar) => !state.comparison && bar.row.state === "planned" && (bar.reported || bar.start >= now());

/** @param {Bar} bar */
function describe(bar) {
  const { row, was } = bar;
  const mates = bar.lane.resource?.capacity ? bar.lane.bars.filter((other) => other !== bar && other.start === bar.start) : [];
  return [
    `${row.order} · ${row.operation}${row.part ? `, part ${row.part}` : ""}`,
    [row.machine, row.worker, row.mold].filter(Boolean).join(" · "),
    `${period(row.start, row.end)} (${duration(row.end - row.start)})`,
    row.setup_end > row.start && `Setup until ${clock(row.setup_end, row.start)}`,
    mates.length > 0 && `In one batch with ${mates.map((mate) => mate.row.order).join(", ")}`,
    row.pace !== undefined && `Planned at the learned pace: ${Math.round(100 * row.pace)}% of its standard time`,
    bar.breach > 0 && `Starts ${duration(bar.breach)} past its longest wait`,
    bar.leave > bar.end && `Blocks the machine for ${duration(bar.leave - bar.end)}`,
    bar.changed && was && `Was on ${was.machine}, ${period(was.start, was.end)}`,
    row.pinned && "Pinned",
    bar.late && "The order is late",
  ];
}

/**
 * Says what a lane shows at a moment, other than work.
 * @param {Lane} lane
 * @param {Bar | undefined} bar the one at that moment
 * @param {number} t
 */
function describeStop(lane, bar, t) {
  /** @param {number[]} span */
  const covers = ([from, to]) => from <= t && t < to;
  const trip = lane.trips.find((move) => covers([move.depart, move.arrive]));
  const [breakdown, planned, service] = [lane.breakdowns, lane.resource?.downtimes, lane.services].map((spans) => spans?.find(covers));
  const pause = bar?.pauses().find(({ from, to }) => covers([from, to]));
  const use = lane.use?.findLast(([from]) => from <= t);
  if (bar && pause) return [`${bar.row.order} · ${bar.row.operation} is paused`, pause.why, period(pause.from, pause.to)];
  if (use) return [lane.id, `${number(use[1])} of ${number(use[2])} in use at ${clock(t)}`];
  if (service) return [`${lane.id} is serviced`, period(...service)];
  if (breakdown) return [`${lane.id} is down`, period(...breakdown)];
  if (planned) return [`Planned downtime of ${lane.id}`, period(...planned)];
  return trip && [`${lane.id} travels from ${trip.from} to ${trip.to}`, period(trip.depart, trip.arrive)];
}

/** @param {Chart} chart */
export function listen(chart) {
  const letGo = listenToPointers(chart);
  chart.canvas.onkeydown = (event) => {
    if (event.key === "Escape" && chart.drag) {
      event.stopPropagation();
      letGo();
    } else if (!event.ctrlKey && !event.metaKey && !event.altKey && press(chart, event)) event.preventDefault();
  };
  chart.canvas.onblur = () => chart.showTip(undefined);
  chart.canvas.addEventListener(
    "wheel",
    (event) => {
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
      if (event.ctrlKey || event.metaKey)
        chart.move((view) => view.zoom(Math.exp(Math.max(-0.4, Math.min(0.4, (-event.deltaY * pixels) / 150))), chart.place(event).x));
      else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY))
        chart.move((view) => view.pan((event.deltaX || event.deltaY) * pixels));
      else return;
      event.preventDefault();
    },
    { passive: false },
  );
}

/**
 * A press that stays put chooses. One that moves drags the bar under it, or else pans; two fingers zoom.
 * It returns a function that ends a press with no effect.
 * @param {Chart} chart
 */
function listenToPointers(chart) {
  const { canvas, view } = chart;
  /** @type {Map<number, {x: number, y: number}>} */
  const pointers = new Map();
  /** @type {{x: number, y: number, moved: boolean, bar?: Bar} | undefined} */
  let grip;

  function letGo() {
    [chart.drag, grip] = [undefined, undefined];
    chart.showTip(undefined);
    chart.repaint();
  }

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    const place = chart.place(event);
    pointers.set(event.pointerId, place);
    canvas.setPointerCapture(event.pointerId);
    grip = { ...place, moved: pointers.size > 1, bar: view.barAt(place.x, place.y) };
  };

  canvas.onpointermove = (event) => {
    const { x, y } = chart.place(event);
    const last = pointers.get(event.pointerId);
    if (!grip || !last) return hover(chart, x, y);
    grip.moved ||= Math.hypot(x - grip.x, y - grip.y) > 4;
    if (!grip.moved) return;
    pointers.set(event.pointerId, { x, y });
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) chart.move(() => view.zoom(Math.max(20, Math.abs(x - other.x)) / Math.max(20, Math.abs(last.x - other.x)), other.x));
    else if (chart.drag || (grip.bar && movable(grip.bar) && view.board.by === "machine" && event.pointerType !== "touch")) {
      drag(chart, /** @type {Bar} */ (grip.bar), x - grip.x, x, y);
    } else {
      chart.move(() => view.pan(last.x - x));
      chart.scrollTo(view.scroll + last.y - y);
    }
  };

  canvas.onpointerup = canvas.onpointercancel = (event) => {
    pointers.delete(event.pointerId);
    const [dropped, held] = [chart.drag, grip];
    letGo();
    if (pointers.size > 0) grip = held;
    if (!held || event.type === "pointercancel") return;
    const lane = view.laneAt(held.y);
    if (dropped) drop(dropped).catch(complain);
    else if (held.moved) return;
    else if (held.bar) choose(held.bar);
    else update({ selection: lane && lane.kind !== "band" && held.x < view.gutter ? { kind: lane.kind, id: lane.id } : undefined });
  };

  canvas.onpointerleave = () => hover(chart, -1, -1);
  return letGo;
}

/**
 * @param {Chart} chart
 * @param {number} x
 * @param {number} y
 */
function hover(chart, x, y) {
  const { view } = chart;
  const [lane, bar] = [view.laneAt(y), view.barAt(x, y)];
  const lines = lane && (x < view.gutter ? undefined : (describeStop(lane, bar, view.time(x)) ?? (bar && describe(bar))));
  chart.showTip(lines && { x, y, lines });
  chart.canvas.style.cursor = bar || (lane && x < view.gutter) ? "pointer" : "grab";
  if (bar !== chart.hover) chart.repaint();
  chart.hover = bar;
}

/**
 * Carries a bar to a round moment that has not passed, on the machine under the pointer.
 * @param {Chart} chart
 * @param {Bar} bar
 * @param {number} across pixels from where it was taken up
 * @param {number} x
 * @param {number} y
 */
function drag(chart, bar, across, x, y) {
  const { view } = chart;
  const held = (chart.drag ??= pickUp(chart, bar));
  const lane = view.laneAt(y);
  if (lane?.kind === "machine") held.lane = lane;
  const grain = roundStep(4 / view.scale);
  held.start = fromWall(Math.max(Math.round(toWall(bar.start + across / view.scale) / grain), Math.ceil(toWall(now()) / grain)) * grain);
  held.pointer = { x, y };
  showDrag(chart);
}

/** @param {Chart} chart */
function showDrag(chart) {
  const held = chart.drag;
  if (!held) return;
  const lines = held.able?.has(held.lane.id) === false ? [unable(held)] : [`Pin to ${held.lane.id}`, clock(held.start)];
  chart.showTip({ ...held.pointer, lines });
  chart.repaint();
}

/**
 * Begins a drag, and asks which machines can run the bar.
 * @param {Chart} chart
 * @param {Bar} bar
 */
function pickUp(chart, bar) {
  /** @type {Drag} */
  const held = {
    bar,
    lane: bar.lane,
    start: bar.start,
    pointer: { x: 0, y: 0 },
    asked: get(route("orders", bar.row.order)).then((/** @type {OrderDetail | undefined} */ detail) => {
      held.able = new Set(detail?.machines[bar.row.operation]);
      showDrag(chart);
    }, complain),
  };
  return held;
}

/** @param {Drag} held */
const unable = ({ bar: { row }, lane, able = new Set() }) =>
  `${lane.id} cannot run ${row.order} · ${row.operation}. It runs on ${some([...able]) || "no machine"}.`;

/** @param {Drag} held */
async function drop(held) {
  await held.asked;
  if (held.able?.has(held.lane.id)) pinOperation({ ...held.bar.row, machine: held.lane.id, start: held.start });
  else if (held.able) toast(unable(held));
}

/**
 * Acts on a key, and reports whether it is one of the chart's.
 * @param {Chart} chart
 * @param {KeyboardEvent} event
 */
function press(chart, { key, shiftKey }) {
  const focus = chart.focus();
  const across = { ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0;
  const down = { ArrowUp: -1, ArrowDown: 1 }[key] ?? 0;
  if (across && shiftKey) chart.move((view) => view.pan((across * view.width) / 5));
  else if (across || down) step(chart, focus, across, down);
  else if (key === "+" || key === "=") chart.zoom(1.5);
  else if (key === "-") chart.zoom(1 / 1.5);
  else if (key.toLowerCase() === "n") chart.showNow();
  else if (key.toLowerCase() === "f") chart.showAll();
  else if (key.toLowerCase() === "p" && focus && movable(focus)) pinOperation(focus.row);
  else return false;
  return true;
}

/**
 * Chooses the next bar in a direction, or with none chosen the one nearest now.
 * @param {Chart} chart
 * @param {Bar | undefined} from
 * @param {number} across
 * @param {number} down
 */
function step(chart, from, across, down) {
  const { view } = chart;
  const lanes = view.board.lanes.filter((lane) => lane.bars.length > 0);
  const index = from ? lanes.indexOf(from.lane) : -1;
  const lane = index < 0 ? lanes[0] : lanes[index + down];
  if (!lane) return;
  const t = from?.start ?? now();
  const next =
    from && index >= 0 && across
      ? lane.bars[lane.bars.indexOf(from) + across]
      : lane.bars.reduce((best, bar) => (Math.abs(bar.start - t) < Math.abs(best.start - t) ? bar : best));
  if (!next) return;
  choose(next);
  chart.reveal(lane, next);
  chart.showTip({ x: view.x(next.start), y: view.y(lane) + lane.height / 2, lines: describe(next) });
}
