// How the states of orders and resources read.
/** @import { IconName } from "./icons.js" */
/** @import { Order, Pause, ResourceView } from "./types.js" */
/** @import { Tone } from "./widgets.js" */
import { state } from "./state.js";
import { clock, duration, moment, now } from "./time.js";
import { badge } from "./widgets.js";

/** @type {Record<Order["state"], [Tone, IconName, string]>} */
const orderStates = {
  unscheduled: ["bad", "blocked", "Unscheduled"],
  short: ["bad", "minus", "Short"],
  late: ["bad", "alert", "Late"],
  "at-risk": ["warn", "clock", "At risk"],
  new: ["info", "plus", "New"],
  "on-time": ["good", "check", "On time"],
  done: ["plain", "box", "Done"],
};

/** @param {Order} order */
export const orderBadge = (order) =>
  order.added && order.state === "on-time" ? badge("plain", "check", "Planned") : badge(...orderStates[order.state]);

/** @param {ResourceView} view */
export const isSilent = (view) => view.flags?.includes("silent") ?? false;

/**
 * Returns why the work of a resource stands still, if it does.
 * @param {ResourceView} view
 */
export const pauseOf = (view) => state.twin?.pauses.find((p) => p.order === view.order && p.operation === view.operation);

/** @param {Pause} pause */
export const pauseText = ({ text, until }) => `${text}, until ${clock(until)}`;

/**
 * @param {ResourceView} view
 * @param {string} kind
 */
export function resourceBadge(view, kind) {
  if (view.state === "down") return badge("bad", "alert", kind === "worker" ? "Absent" : "Down");
  if (view.state === "offline") return badge("warn", "offline", "Offline");
  if (isSilent(view)) return badge("warn", "offline", "Silent");
  if (view.flags?.includes("overdue")) return badge("warn", "clock", "Overdue");
  if (view.stopped) return badge("warn", "pause", "Stopped");
  if (view.to) return badge("info", "truck", "On the road");
  if (pauseOf(view)) return badge("warn", "pause", "Paused");
  return view.order ? badge("good", "play", "Working") : badge("plain", "pause", "Idle");
}

/**
 * Says what a resource is doing, or where it is bound.
 * @param {ResourceView} view
 */
export function activity(view) {
  const overdue = view.flags?.includes("overdue");
  if (view.state === "down" && view.until)
    return `${view.reason ? `${view.reason}; ` : ""}${overdue ? "overdue, now expected" : "expected back"} ${clock(moment(view.until))}`;
  if (overdue && view.site) return `still at ${view.site}, and overdue to leave${view.to ? ` for ${view.to}` : ""}`;
  if (view.to) return trip(view, overdue);
  const pause = pauseOf(view);
  return [view.order && `${view.order} · ${view.operation}`, pause ? pauseText(pause) : view.reason].filter(Boolean).join(": ");
}

/**
 * @param {ResourceView} view of a mold on the road
 * @param {boolean | undefined} overdue
 */
function trip({ from, to, eta, lat, lon }, overdue) {
  return [
    from === to ? `has left ${from} with no trip planned` : `${from} → ${to}`,
    lat !== undefined && lon !== undefined && `last seen at ${lat.toFixed(3)}, ${lon.toFixed(3)}`,
    overdue && "overdue",
    eta && `${from === to ? "assumed back" : "arrives"} ${clock(moment(eta))}`,
  ]
    .filter(Boolean)
    .join("; ");
}

/** @param {ResourceView} view */
export function lastHeard(view) {
  if (!view.last_heard) return "never";
  return `${duration(Math.max(0, now() - moment(view.last_heard)))} ago${view.flags?.includes("clock") ? " (its clock is wrong)" : ""}`;
}

/** @param {unknown} value of telemetry */
export const telemetry = (value) => (typeof value === "string" ? value : JSON.stringify(value));
