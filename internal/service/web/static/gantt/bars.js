// Paints the operations of a lane.
/** @import { Bar, Lane } from "./lanes.js" */
/** @import { Scene } from "./paint.js" */
import { firstIndex } from "./spans.js";
import { warning } from "./margins.js";

export const pin = new Path2D("M1 0h6v1.5H6V4l2 2.5H4.7V10H3.3V6.5H0L2 4V1.5H1Z");

/** Bars narrower than this many pixels cannot be told apart, so neighbours that look alike are painted as one. */
const sliver = 3;

/** The opacity of work that is not what the user is looking at. */
const faded = 0.32;

/**
 * Fills a span of a lane, if any of it is on show.
 * @param {Scene} scene
 * @param {number} from
 * @param {number} to
 * @param {number} top
 * @param {number} height
 */
export function fillSpan({ view, ink }, from, to, top, height) {
  const [left, right] = [Math.max(view.gutter, view.x(from)), Math.min(view.width, view.x(to))];
  if (right > left) ink.context.fillRect(left, top, right - left, height);
}

/**
 * @param {Scene} scene
 * @param {Lane} lane
 */
export function paintBars(scene, lane) {
  const { view, ink, order, now } = scene;
  const { bars, reach } = lane;
  const {
    scale,
    to,
    board: { comparing },
  } = view;
  const c = ink.context;
  // Each track gathers a block of slivers.
  const tracks = Array.from({ length: lane.tracks }, (_, track) => ({
    ...view.slot(lane, track),
    from: 0,
    to: 0,
    alpha: 1,
    done: false,
    late: false,
  }));
  /** @param {typeof tracks[0]} block */
  function paintBlock(block) {
    if (block.to <= block.from) return;
    const [left, right] = [Math.round(view.x(block.from)), Math.round(view.x(block.to))];
    Object.assign(c, { globalAlpha: block.alpha, fillStyle: block.done && !comparing ? ink.done : ink.bars[0] });
    c.fillRect(left, block.top, Math.max(1, right - left), block.height);
    if (block.late) {
      c.fillStyle = ink.bad;
      c.fillRect(left, block.top + block.height - 3, Math.max(1, right - left), 3);
    }
  }
  /** @type {Bar[]} */
  const marked = [];
  for (let i = firstIndex(bars.length, (k) => reach[k] >= view.from); i < bars.length && bars[i].start <= to; i++) {
    const bar = bars[i];
    const block = tracks[bar.track];
    const quiet =
      order === undefined ? !bar.found || (comparing && !bar.changed) : bar.row.order !== order && !scene.suppliers.has(bar.row.order);
    const alpha = quiet ? faded : 1;
    if (bar.row.order === order || bar === scene.hover) marked.push(bar);
    else if ((bar.leave - bar.start) * scale >= sliver) {
      c.globalAlpha = alpha;
      paintBar(scene, bar, block.top, block.height);
    } else {
      const done = isDone(bar, now);
      const late = bar.late && !done;
      if (
        (bar.start - block.to) * scale > 1 ||
        block.to <= block.from ||
        block.alpha !== alpha ||
        block.done !== done ||
        block.late !== late
      ) {
        paintBlock(block);
        Object.assign(block, { from: bar.start, to: bar.leave, alpha, done, late });
      }
      block.to = Math.max(block.to, bar.leave);
    }
  }
  tracks.forEach(paintBlock);
  c.globalAlpha = 1;
  for (const bar of marked) paintBar(scene, bar, tracks[bar.track].top, tracks[bar.track].height);
}

/**
 * @param {Bar} bar
 * @param {number} now
 */
const isDone = (bar, now) => bar.row.state === "done" || (!bar.reported && bar.row.end <= now);

/**
 * @param {Scene} scene
 * @param {Bar} bar
 * @param {number} top
 * @param {number} height
 */
function paintBar(scene, bar, top, height) {
  const { view, ink, now } = scene;
  const c = ink.context;
  const left = Math.max(view.gutter - 4, view.x(bar.start));
  const width = Math.min(view.width + 4, view.x(bar.end)) - left - 1;
  const done = isDone(bar, now);
  if (bar.leave > bar.end) {
    c.fillStyle = ink.soft;
    fillSpan(scene, bar.end, bar.leave, top + Math.floor(height / 2) - 1, 3);
  }
  const colour = done && bar.row.order !== scene.order && !view.board.comparing ? ink.done : ink.bars[bar.hue];
  c.fillStyle = colour;
  if (width < 14) c.fillRect(Math.round(left), top, Math.max(Math.round(left + width) - Math.round(left), 2), height);
  else {
    c.beginPath();
    c.roundRect(left, top, width, height, 3);
    c.fill();
  }
  if ((bar.row.setup_end - bar.start) * view.scale >= 2) {
    c.fillStyle = ink.setup;
    fillSpan(scene, bar.start, bar.row.setup_end, top, height);
  }
  if (bar.late && !done) {
    c.fillStyle = ink.bad;
    c.fillRect(left, top + height - 3, Math.max(width, 1.5), 3);
  }
  // A pause breaks the bar, and leaves a line between its pieces.
  for (const { from, to, broken } of bar.pauses()) {
    if ((to - from) * view.scale < 2) continue;
    const { globalAlpha } = c;
    Object.assign(c, { fillStyle: ink.surface, globalAlpha: 1 });
    fillSpan(scene, from, to, top, height);
    Object.assign(c, { fillStyle: broken ? ink.bad : colour, globalAlpha });
    fillSpan(scene, from, to, top + Math.floor(height / 2) - 1, 2);
  }
  if (bar === scene.focus || bar === scene.hover) {
    Object.assign(c, { strokeStyle: ink.text, lineWidth: bar === scene.focus ? 2 : 1 });
    c.beginPath();
    c.roundRect(left - 0.5, top - 0.5, Math.max(width, 2) + 1, height + 1, 3.5);
    c.stroke();
  }
  if (height < 11 || width < 14) return;
  c.fillStyle = done ? ink.soft : ink.text;
  paintLabel(scene, bar, top + height / 2);
}

/**
 * Names a bar in its widest piece on show, after its setup if there is room there, and as fully as there is room for.
 * @param {Scene} scene
 * @param {Bar} bar
 * @param {number} y
 */
function paintLabel({ view, ink }, bar, y) {
  const { order, operation, machine, pinned } = bar.row;
  const [name, more] = view.board.by === "order" ? [operation, machine] : [order, view.board.by === "machine" ? operation : machine];
  let [left, right, resumes] = [0, 0, bar.start];
  for (const { from, to } of [...bar.pauses().filter((p) => (p.to - p.from) * view.scale >= 2), { from: bar.end, to: bar.end }]) {
    const piece = [Math.max(view.x(resumes), view.gutter), Math.min(view.x(from), view.width) - 3];
    if (piece[1] - piece[0] > right - left) [left, right] = piece;
    resumes = Math.max(resumes, to);
  }
  const mark = bar.breach > 0 ? warning : pinned && pin;
  const runs = Math.max(left, view.x(bar.row.setup_end));
  let x = 4 + (runs + ink.width(name) + (mark ? 18 : 4) < right ? runs : left);
  if (mark && right > left) {
    ink.stamp(mark, x, y - 5);
    x += mark === pin ? 11 : 15;
  }
  if (right - x < 12) return;
  // An order that takt added is named after the order that it serves, a slash, and its product.
  const [served] = name.split("/");
  const number = /\d{2,}$/.exec(served)?.[0] ?? "";
  ink.context.fillText(
    [`${name} · ${more}`, name, ...(served === name ? [number] : [`${served}/…`, `${number}/…`])].find(
      (text) => ink.width(text) <= right - x,
    ) ?? "",
    x,
    y + 0.5,
  );
}
