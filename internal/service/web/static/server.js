/** @import { Schedule } from "./types.js" */
import { HOUR, MINUTE, unit } from "./time.js";

/** A request that the server refused, or that did not reach it. */
export class Problem extends Error {
  /**
   * @param {string} message
   * @param {number} status 0 if there was no answer
   * @param {{location?: string, message: string}[]} faults
   */
  constructor(message, status, faults = []) {
    super(message);
    this.status = status;
    this.faults = faults;
  }
}

/**
 * Returns the address of a route under /api/v1, without the credentials that the page's own address may hold.
 * @param {string} path
 */
export const address = (path) => new URL(`api/v1/${path}`, location.origin + location.pathname).href;

/**
 * Joins ids to a path.
 * @param {string[]} parts
 */
export const route = (...parts) => parts.map(encodeURIComponent).join("/");

/**
 * @param {string} method
 * @param {string} path under /api/v1
 * @param {object} [body] a file, or else JSON
 * @returns {Promise<any>}
 */
export async function request(method, path, body) {
  const isFile = body instanceof Blob;
  const response = await fetch(address(path), {
    method,
    headers: body && { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
    body: isFile ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(isFile ? 5 * MINUTE : MINUTE),
  }).catch(() => {
    throw new Problem("The server does not answer. Check whether the change arrived before you send it again.", 0);
  });
  if (response.ok) return response.json();
  const text = await response.text();
  const problem = response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : { detail: text };
  throw new Problem(problem.detail || response.statusText, response.status, problem.errors);
}

/**
 * Fetches a document, or undefined if there is none.
 * @param {string} path
 * @returns {Promise<any>}
 */
export function get(path) {
  return request("GET", path).catch((error) => {
    if (error.status !== 404) throw error;
  });
}

/**
 * Gathers all rows of a schedule, and brings it to the plant's unit, which may have changed since it was made.
 * @param {Schedule} s
 * @returns {Schedule}
 */
export function complete(s) {
  const k = { second: 1000, minute: MINUTE, hour: HOUR }[s.time_unit ?? "minute"] / unit();
  return {
    ...s,
    orders: s.orders.map((o) => ({ ...o, done: o.done * k, late: o.late * k })),
    operations: [...s.operations, ...s.unscheduled.flatMap((u) => u.started ?? [])].map((r) => ({
      ...r,
      start: r.start * k,
      setup_end: r.setup_end * k,
      end: r.end * k,
    })),
    moves: s.moves.map((m) => ({ ...m, depart: m.depart * k, arrive: m.arrive * k })),
    downtimes: s.downtimes.map((d) => ({ ...d, from: d.from * k, to: d.to * k })),
  };
}

/**
 * @param {string} path
 * @returns {Promise<Schedule | undefined>}
 */
export async function getSchedule(path) {
  const schedule = await get(path);
  return schedule && complete(schedule);
}
