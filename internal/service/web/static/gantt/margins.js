// Paints what frames the bars: the names of the lanes, the time axis and the line of now.
/** @import { Lane } from "./lanes.js" */
/** @import { Scene } from "./paint.js" */
import { DAY, day, MINUTE, roundMoments, timeOfDay, toWall } from "../time.js";
import { axisHeight } from "./viewport.js";

export const warning = new Path2D("M6 0 12 10.5H0ZM5.3 3.5v3.7h1.4V3.5ZM5.3 8v1.4h1.4V8Z");

/**
 * @param {Scene} scene
 * @param {Lane} lane
 */
export function paintBand({ view, ink }, lane) {
  const c = ink.context;
  c.fillStyle = ink.sunken;
  c.fillRect(0, view.y(lane), view.width, lane.height);
  Object.assign(c, { fillStyle: ink.text, font: ink.bold });
  c.fillText(lane.id, 14, view.y(lane) + lane.height / 2 + 0.5);
  c.font = ink.font;
}

/**
 * @param {Scene} scene
 * @param {Lane} lane
 */
export function paintName({ view, ink, down, lane: chosen, order }, lane) {
  const c = ink.context;
  const y = view.y(lane);
  const active = lane.kind === "order" ? lane.id === order : lane.kind === chosen?.kind && lane.id === chosen.id;
  const alarm = lane.kind !== "pool" && down.has(lane.id);
  c.fillStyle = ink.surface;
  c.fillRect(0, y, view.gutter, lane.height);
  c.fillStyle = ink.line;
  c.fillRect(0, y + lane.height - 1, view.gutter, 1);
  c.fillRect(view.gutter - 1, y, 1, lane.height);
  c.fillStyle = alarm ? ink.bad : active ? ink.accent : ink.text;
  if (active) c.fillRect(0, y, 3, lane.height - 1);
  if (alarm) ink.stamp(warning, view.gutter - 21, y + lane.height / 2 - 6);
  const room = view.gutter - (alarm ? 38 : 20);
  c.fillText(ink.shorten(view.narrow ? lane.localName : lane.id, room), 14, y + lane.height / 2);
}

/**
 * @param {Scene} scene
 * @param {number[]} ticks
 * @param {number} step in milliseconds
 */
export function paintAxis({ view, ink, now }, ticks, step) {
  const c = ink.context;
  c.fillStyle = ink.surface;
  c.fillRect(0, 0, view.width, axisHeight);
  c.fillStyle = ink.soft;
  for (const t of ticks) {
    const x = Math.round(view.x(t));
    const label = step < DAY ? timeOfDay(t, step < MINUTE) : day(t, view.from);
    const hidden = x < view.gutter || Math.abs(x + ink.width(label) / 2 - view.x(now)) < ink.width(label) / 2 + 26;
    if (!hidden) c.fillText(label, x + 4, axisHeight - 12);
  }
  // Above the ticks: the days, or else the year. The first heading stays at the edge while its day is on show.
  Object.assign(c, { fillStyle: ink.text, font: ink.bold });
  const days = step < DAY ? roundMoments(view.from, view.to, DAY) : [view.from];
  days.forEach((t, i) => {
    const x = Math.max(view.gutter, Math.round(view.x(t)));
    if (i + 1 < days.length && view.x(days[i + 1]) - x < ink.width(day(t)) + 16) return;
    c.fillText(step < DAY ? day(t) : String(new Date(toWall(t)).getUTCFullYear()), x + 4, 14);
  });
  c.font = ink.font;
  c.fillStyle = ink.line;
  c.fillRect(0, axisHeight - 1, view.width, 1);
}

/** @param {Scene} scene */
export function paintNow({ view, ink, now }) {
  const c = ink.context;
  const x = Math.round(view.x(now));
  if (x < view.gutter || x > view.width) return;
  c.fillStyle = ink.accent;
  c.fillRect(x - 1, axisHeight - 4, 2, view.height);
  c.beginPath();
  c.roundRect(x - 20, axisHeight - 21, 40, 18, 9);
  c.fill();
  Object.assign(c, { fillStyle: ink.onAccent, textAlign: "center" });
  c.fillText("Now", x, axisHeight - 11.5);
  c.textAlign = "start";
}
