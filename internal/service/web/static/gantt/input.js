// The chart's answers to pointer, wheel and keyboard.
/** @import { OrderDetail } from "../types.js" */
/** @import { Chart } from "./chart.js" */
/** @import { Bar, Lane } from "./lanes.js" */
import { pinOperation } from "../actions.js";
import { complain } from "../changes.js";
import { get, route } from "../server.js";
import { state, update } from "../state.js";
import { clock, duration, fromWall, now, period, roundStep, toWall } from "../time.js";

/** @param {Bar} bar */
const choose = ({ row }) => update({ selection: { kind: "order", id: row.order, operation: row.operation } });

/** @param {Bar} bar */
const movable = (bar) => !state.comparison && bar.row.state === "planned" && (bar.reported || bar.start >= now());

/** @param {Bar} bar */
function describe(bar) {
  const { row, was } = bar;
  return [
    `${row.order} · ${row.operation}${row.part ? `, part ${row.part}` : ""}`,
    [row.machine, row.worker, row.mold].filter(Boolean).join(" · "),
    `${period(row.start, row.end)} (${duration(row.end - row.start)})`,
    row.setup_end > row.start && `Setup until ${clock(row.setup_end, row.start)}`,
    bar.leave > bar.end && `Blocks the machine for ${duration(bar.leave - bar.end)}`,
    bar.changed && was && `Was on ${was.machine}, ${period(was.start, was.end)}`,
    bar.pinned && "Pinned",
    bar.late && "The order is late",
  ];
}

/**
 * Says what a lane shows at a moment, other than work.
 * @param {Lane} lane
 * @param {number} t
 */
function describeStop(lane, t) {
  /** @param {number[]} span */
  const covers = ([from, to]) => from <= t && t < to;
  const trip = lane.trips.find((move) => covers([move.depart, move.arrive]));
  const [breakdown, planned] = [lane.breakdowns.find(covers), lane.resource?.downtimes?.find(covers)];
  if (breakdown) return [`${lane.id} is down`, period(...breakdown)];
  if (planned) return [`Planned downtime of ${lane.id}`, period(...planned)];
  return trip && [`${lane.id} travels from ${trip.from} to ${trip.to}`, period(trip.depart, trip.arrive)];
}

/** @param {Chart} chart */
export function listen(chart) {
  listenToPointers(chart);
  chart.canvas.onkeydown = (event) => {
    if (!event.ctrlKey && !event.metaKey && !event.altKey && press(chart, event)) event.preventDefault();
  };
  chart.canvas.onblur = () => chart.tell(undefined);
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
 * @param {Chart} chart
 */
function listenToPointers(chart) {
  const { canvas, view } = chart;
  /** @type {Map<number, {x: number, y: number}>} */
  const pointers = new Map();
  /** @type {{x: number, y: number, moved: boolean, bar?: Bar} | undefined} */
  let grip;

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
    chart.drag = undefined;
    if (pointers.size === 0) grip = undefined;
    chart.tell(undefined);
    chart.repaint();
    if (!held || event.type === "pointercancel") return;
    const lane = view.laneAt(held.y);
    if (dropped) pinOperation({ ...dropped.bar.row, machine: dropped.lane.id, start: dropped.start });
    else if (held.moved) return;
    else if (held.bar) choose(held.bar);
    else update({ selection: lane && lane.kind !== "band" && held.x < view.gutter ? { kind: lane.kind, id: lane.id } : undefined });
  };

  canvas.onpointerleave = () => hover(chart, -1, -1);
}

/**
 * @param {Chart} chart
 * @param {number} x
 * @param {number} y
 */
function hover(chart, x, y) {
  const { view } = chart;
  const [lane, bar] = [view.laneAt(y), view.barAt(x, y)];
  const lines = lane && (x < view.gutter ? undefined : (describeStop(lane, view.time(x)) ?? (bar && describe(bar))));
  chart.tell(lines && { x, y, lines });
  chart.canvas.style.cursor = bar || (lane && x < view.gutter) ? "pointer" : "grab";
  if (bar !== chart.hover) chart.repaint();
  chart.hover = bar;
}

/**
 * Carries a bar to a round moment that has not passed, on a machine that can run it.
 * @param {Chart} chart
 * @param {Bar} bar
 * @param {number} across pixels from where it was taken up
 * @param {number} x
 * @param {number} y
 */
function drag(chart, bar, across, x, y) {
  const { view } = chart;
  const held = (chart.drag ??= { bar, lane: bar.lane, start: bar.start });
  if (!held.allowed) {
    held.allowed = new Set([bar.lane.id]);
    get(route("orders", bar.row.order)).then((/** @type {OrderDetail | undefined} */ detail) => {
      held.allowed = new Set(detail?.machines[bar.row.operation]);
      chart.repaint();
    }, complain);
  }
  const lane = view.laneAt(y);
  if (lane && held.allowed.has(lane.id)) held.lane = lane;
  const grain = roundStep(4 / view.scale);
  held.start = fromWall(Math.max(Math.round(toWall(bar.start + across / view.scale) / grain), Math.ceil(toWall(now()) / grain)) * grain);
  chart.tell({ x, y, lines: [`Pin to ${held.lane.id}`, clock(held.start)] });
  chart.repaint();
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
  chart.tell({ x: view.x(next.start), y: view.y(lane) + lane.height / 2, lines: describe(next) });
}
