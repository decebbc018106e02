// Every time on the page is the plant's, whatever the zone of the browser.
import { remember, state } from "./state.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const weekdays = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** Milliseconds in the plant's unit of time. */
export const unit = () => state.status?.unit ?? MINUTE;

const parse = remember(Date.parse);
const origin = () => parse(state.status?.start ?? "1970-01-01T00:00:00Z");

/** The plant time, carried on from the last status. It stands still while the server is lost. */
export function now() {
  if (!state.status) return 0;
  const elapsed = state.lostAt ? 0 : Math.min(performance.now() - state.statusAt, 2000);
  return state.status.now + (elapsed * state.status.rate) / unit();
}

/** Returns a function from Unix milliseconds to the zone's offset then. Asking `Intl` is slow, so it keeps the answers. */
const offsets = remember((/** @type {string} */ timeZone) => {
  const format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  /** @type {Map<number, number>} */
  const known = new Map();
  return (/** @type {number} */ ms) => {
    const quarter = Math.floor(ms / (15 * MINUTE));
    let offset = known.get(quarter);
    if (offset === undefined) {
      const [, sign, hours, minutes] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(ms)) ?? ["", "+", "0", "0"];
      offset = Number(sign + hours) * HOUR + Number(sign + minutes) * MINUTE;
      known.set(quarter, offset);
    }
    return offset;
  };
});

/** @param {number} ms */
const offsetAt = (ms) => offsets(state.status?.timezone ?? "UTC")(ms);

/**
 * Returns what the plant's clock reads at a moment, as the milliseconds at which UTC reads the same.
 * @param {number} t
 */
export function toWall(t) {
  const ms = Math.round(origin() + t * unit());
  return ms + offsetAt(ms);
}

/** @param {number} wall */
export const fromWall = (wall) => (wall - offsetAt(wall - offsetAt(wall)) - origin()) / unit();

/** @param {string} date RFC 3339 */
export const moment = (date) => (Date.parse(date) - origin()) / unit();

/** @param {number} t */
export const toDate = (t) => new Date(origin() + t * unit()).toISOString();

/**
 * Returns a moment as the value of a `datetime-local` field.
 * @param {number} t
 */
export const toField = (t) => new Date(toWall(t)).toISOString().slice(0, unit() < MINUTE ? 19 : 16);

/** @param {string} value */
export const fromField = (value) => fromWall(Date.parse(`${value}Z`));

/**
 * Returns "09:30", or "09:30:15".
 * @param {number} t
 */
export function timeOfDay(t, seconds = unit() < MINUTE) {
  return new Date(toWall(t)).toISOString().slice(11, seconds ? 19 : 16);
}

/**
 * Returns "Mon 22 Mar", and the year too unless that is the year of `known`.
 * @param {number} t
 */
export function day(t, known = now()) {
  const date = new Date(toWall(t));
  const year = date.getUTCFullYear() === new Date(toWall(known)).getUTCFullYear() ? "" : ` ${date.getUTCFullYear()}`;
  return `${weekdays[date.getUTCDay()]} ${date.getUTCDate()} ${months[date.getUTCMonth()]}${year}`;
}

/**
 * Returns the time of a moment, and its day unless that is the day of `known`.
 * @param {number} t
 */
export function clock(t, known = now()) {
  return Math.floor(toWall(t) / DAY) === Math.floor(toWall(known) / DAY) ? timeOfDay(t) : `${day(t)} ${timeOfDay(t)}`;
}

/**
 * @param {number} from
 * @param {number} to
 */
export const period = (from, to) => `${clock(from)} – ${clock(to, from)}`;

/**
 * Returns a length of time in its two largest units, such as "1h 30m".
 * @param {number} length
 */
export function duration(length) {
  const seconds = Math.round((Math.abs(length) * unit()) / 1000);
  const minutes = Math.round(seconds / 60);
  const hours = Math.round(minutes / 60);
  /** @type {(a: number, big: string, b: number, small: string) => string} */
  const pair = (a, big, b, small) => `${Math.floor(a)}${big}${b ? ` ${b}${small}` : ""}`;
  if (seconds < 60) return `${seconds}s`;
  if (seconds < 600 && unit() < MINUTE) return pair(seconds / 60, "m", seconds % 60, "s");
  if (minutes < 60) return `${minutes}m`;
  if (minutes < 48 * 60) return pair(minutes / 60, "h", minutes % 60, "m");
  return pair(hours / 24, "d", hours % 24, "h");
}

const steps = [
  1000,
  5000,
  15_000,
  ...[1, 5, 15, 30].map((n) => n * MINUTE),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((n) => n * DAY),
];

/**
 * Returns the shortest round length in milliseconds that is no shorter than a length of plant time.
 * @param {number} least
 */
export const roundStep = (least) => steps.find((step) => step >= least * unit()) ?? 3640 * DAY;

/**
 * Returns the moments from just before `from` until `to` at which the plant's clock reads a multiple of a step.
 * @param {number} from
 * @param {number} to
 * @param {number} step milliseconds
 */
export function roundMoments(from, to, step) {
  const monday = 4 * DAY; // the first one of 1970
  const moments = [];
  for (let wall = Math.floor((toWall(from) - monday) / step) * step + monday; wall <= toWall(to); wall += step) {
    const t = fromWall(wall);
    if (toWall(t) === wall) moments.push(t); // summer time skips an hour
  }
  return moments;
}
