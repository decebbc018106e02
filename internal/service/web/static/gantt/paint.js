// Paints the lanes on show. Lanes and bars that are off the canvas cost nothing.
/** @import { Ink } from "./ink.js" */
/** @import { Bar, Lane } from "./lanes.js" */
/** @import { Viewport } from "./viewport.js" */
import { roundMoments, roundStep } from "../time.js";
import { fillSpan, paintBars, pin } from "./bars.js";
import { hueOf } from "./lanes.js";
import { paintAxis, paintBand, paintName, paintNow } from "./margins.js";
import { firstIndex, gaps, offShift } from "./spans.js";
import { axisHeight } from "./viewport.js";

/**
 * @typedef {object} Scene
 * @property {Viewport} view
 * @property {Ink} ink
 * @property {number} now
 * @property {Set<string>} down the lanes whose resource is down now
 * @property {string} [order] the chosen order
 * @property {Set<string>} suppliers the orders that make what the chosen one uses
 * @property {{kind: string, id: string}} [lane] the chosen resource
 * @property {Bar} [focus] the chosen bar
 * @property {Bar} [hover]
 * @property {Drag} [drag]
 *
 * @typedef {object} Drag
 * @property {Bar} bar
 * @property {Lane} lane where it is held
 * @property {number} start
 * @property {{x: number, y: number}} pointer
 * @property {Promise<void>} asked settles once the server has said which machines can run it
 * @property {Set<string>} [able] those machines
 */

/** @param {Scene} scene */
export function paint(scene) {
  const { view, ink } = scene;
  const c = ink.context;
  const lanes = view.lanesOnShow();
  c.fillStyle = ink.surface;
  c.fillRect(0, 0, view.width, view.height);
  c.font = ink.font;
  c.textBaseline = "middle";
  const step = roundStep(76 / view.scale);
  const ticks = roundMoments(view.from, view.to, step);
  c.fillStyle = ink.line;
  for (const t of ticks) if (t >= view.from) c.fillRect(Math.round(view.x(t)), axisHeight, 1, view.height);
  for (const lane of lanes) (lane.kind === "band" ? paintBand : paintLane)(scene, lane);
  paintLinks(scene, lanes);
  paintDrag(scene);
  for (const lane of lanes) if (lane.kind !== "band") paintName(scene, lane);
  paintAxis(scene, ticks, step);
  paintNow(scene);
}

/**
 * @param {Scene} scene
 * @param {Lane} lane
 */
function paintLane(scene, lane) {
  const { view, ink } = scene;
  const c = ink.context;
  const y = view.y(lane);
  c.fillStyle = ink.noWindow;
  for (const [from, to] of lane.resource?.windows ? gaps(lane.resource.windows, view.from, view.to) : [])
    fillSpan(scene, from, to, y, lane.height);
  paintBars(scene, lane);
  // Work pauses off shift and in a downtime, so these lie over the bars.
  c.fillStyle = ink.closed;
  for (const [from, to] of offShift(lane.shifts, view.from, view.to)) fillSpan(scene, from, to, y, lane.height);
  c.fillStyle = ink.maintenance;
  for (const [from, to] of lane.resource?.downtimes ?? []) fillSpan(scene, from, to, y + 2, lane.height - 4);
  c.fillStyle = ink.service;
  for (const [from, to] of lane.services) fillSpan(scene, from, Math.max(to, from + 2 / view.scale), y + 2, lane.height - 4);
  c.fillStyle = ink.down;
  for (const [from, to] of lane.breakdowns) fillSpan(scene, from, to, y + 2, lane.height - 4);
  paintUse(scene, lane);
  paintTrips(scene, lane);
  paintGhosts(scene, lane);
  paintDue(scene, lane);
  if (scene.drag?.able?.has(lane.id) === false) {
    Object.assign(c, { fillStyle: ink.surface, globalAlpha: 0.75 });
    c.fillRect(0, y, view.width, lane.height);
    c.globalAlpha = 1;
  }
  c.fillStyle = ink.line;
  c.fillRect(0, y + lane.height - 1, view.width, 1);
}

/**
 * Paints the size of a pool over time, and within it the amount that is in use.
 * @param {Scene} scene
 * @param {Lane} lane
 */
function paintUse(scene, lane) {
  const { view, ink } = scene;
  const { use } = lane;
  if (!use) return;
  const foot = view.y(lane) + lane.height - 2;
  const pixels = (lane.height - 7) / use.reduce((most, [, used, size]) => Math.max(most, used, size), 1);
  const first = firstIndex(use.length, (i) => use[i][0] > view.from);
  for (let i = Math.max(0, first - 1); i + 1 < use.length && use[i][0] < view.to; i++) {
    const [from, used, size] = use[i];
    ink.context.fillStyle = ink.done;
    fillSpan(scene, from, use[i + 1][0], foot - size * pixels, size * pixels);
    ink.context.fillStyle = ink.use;
    fillSpan(scene, from, use[i + 1][0], foot - used * pixels, used * pixels);
  }
}

/**
 * @param {Scene} scene
 * @param {Lane} lane
 */
function paintTrips({ view, ink }, lane) {
  const c = ink.context;
  const { top, height } = view.slot(lane);
  for (const trip of lane.trips) {
    if (trip.arrive < view.from || trip.depart > view.to) continue;
    const [left, right] = [
      Math.max(view.gutter - 10, view.x(trip.depart)),
      Math.min(view.width + 10, Math.max(view.x(trip.arrive), view.x(trip.depart) + 3)),
    ];
    const neck = Math.max(left, right - 9);
    c.fillStyle = ink.trip;
    c.fill(new Path2D(`M${left} ${top}H${neck}L${right} ${top + height / 2}L${neck} ${top + height}H${left}Z`));
    c.fillStyle = ink.surface;
    const x = Math.max(left, view.gutter) + 5;
    const label = [`${trip.from} → ${trip.to}`, `to ${trip.to}`, trip.to].find((text) => ink.width(text) < neck - x);
    c.fillText(label ?? "", x, top + height / 2 + 0.5);
  }
}

/**
 * Paints where work was in the schedule before, as thin dashed bars at the foot of the lane.
 * @param {Scene} scene
 * @param {Lane} lane
 */
function paintGhosts({ view, ink, order }, lane) {
  const c = ink.context;
  const top = view.y(lane) + lane.height - 9.5;
  let painted = -Infinity;
  Object.assign(c, { strokeStyle: ink.soft, lineWidth: 1 });
  c.setLineDash([3, 2]);
  for (const row of lane.ghosts) {
    const [left, right] = [Math.max(view.gutter - 2, view.x(row.start)), Math.min(view.width + 2, view.x(row.end) - 1)];
    if (right < left - 1 || Math.abs(right - painted) < 1.5) continue;
    painted = right;
    c.globalAlpha = order === undefined || order === row.order ? 1 : 0.25;
    c.fillStyle = ink.bars[hueOf(row.order)];
    c.fillRect(left, top, Math.max(1, right - left), 6);
    if (right - left > 5) c.strokeRect(left + 0.5, top, right - left - 1, 6);
  }
  c.setLineDash([]);
  c.globalAlpha = 1;
}

/**
 * Paints an order's delivery and its due date.
 * @param {Scene} scene
 * @param {Lane} lane
 */
function paintDue({ view, ink }, lane) {
  const { done, due, slack = 0 } = lane.order ?? {};
  const [y, made] = [view.y(lane) + lane.height / 2, lane.reach.at(-1)];
  if (done !== undefined && made !== undefined && done > made) {
    ink.context.fillStyle = ink.trip;
    ink.context.fill(new Path2D(`M${view.x(made)} ${y - 0.75}H${view.x(done) - 5}v-3.25l5 4-5 4v-3.25H${view.x(made)}Z`));
  }
  if (due === undefined) return;
  const x = view.x(due);
  const diamond = new Path2D(`M${x} ${y - 7}l6 7-6 7-6-7Z`);
  Object.assign(ink.context, { fillStyle: slack < 0 ? ink.bad : ink.text, strokeStyle: ink.surface, lineWidth: 1.5 });
  ink.context.fill(diamond);
  ink.context.stroke(diamond);
}

/** The most arrows of moved work that help more than they clutter. */
const maxArrows = 40;

/**
 * Joins the operations of the chosen order, and leads from its ghost to each bar that changed its lane.
 * @param {Scene} scene
 * @param {Lane[]} lanes
 */
function paintLinks({ view, ink, order }, lanes) {
  const c = ink.context;
  const { bars, named, by, comparing } = view.board;
  /** @type {(x1: number, y1: number, x2: number, bar: Bar) => void} */
  function join(x1, y1, x2, bar) {
    const { top, height } = view.slot(bar.lane, bar.track);
    const y2 = top + height / 2;
    c.beginPath();
    c.moveTo(x1, y1);
    c.bezierCurveTo(x1 + (comparing ? -18 : 18), y1, x2 - 24, y2, x2 - 4, y2);
    c.stroke();
    c.fill(new Path2D(`M${x2} ${y2}l-6-3.5v7Z`));
  }
  Object.assign(c, { strokeStyle: ink.text, fillStyle: ink.text, lineWidth: 1.25, globalAlpha: 0.75 });
  if (comparing) {
    /** @param {number} t */
    const onShow = (t) => t >= view.from && t <= view.to;
    const moved = lanes.flatMap((lane) =>
      lane.bars.filter(
        (bar) =>
          bar.was &&
          bar.was[by] !== lane.id &&
          (order === undefined ? onShow(bar.start) && onShow(bar.was.start) : order === bar.row.order),
      ),
    );
    for (const bar of moved.length > maxArrows ? [] : moved) {
      const lane = named.get(bar.was?.[by] ?? "");
      if (lane && bar.was) join(view.x(bar.was.start), view.y(lane) + lane.height - 6.5, view.x(bar.start), bar);
    }
  } else if (by === "machine") {
    (bars.get(order ?? "") ?? [])
      .filter((bar) => named.has(bar.lane.id))
      .forEach((bar, i, all) => {
        if (i === 0) return;
        const { top, height } = view.slot(all[i - 1].lane, all[i - 1].track);
        join(view.x(all[i - 1].end) - 1, top + height / 2, view.x(bar.start), bar);
      });
  }
  c.globalAlpha = 1;
}

/** @param {Scene} scene */
function paintDrag({ view, ink, drag }) {
  if (!drag) return;
  const c = ink.context;
  const { top, height } = view.slot(drag.lane);
  Object.assign(c, {
    fillStyle: ink.bars[drag.bar.hue],
    strokeStyle: drag.able?.has(drag.lane.id) === false ? ink.bad : ink.accent,
    lineWidth: 2,
  });
  c.beginPath();
  c.roundRect(view.x(drag.start), top, Math.max(16, (drag.bar.end - drag.bar.start) * view.scale), height, 3);
  c.fill();
  c.stroke();
  c.fillStyle = ink.text;
  ink.stamp(pin, view.x(drag.start) + 4, top + height / 2 - 5);
}
