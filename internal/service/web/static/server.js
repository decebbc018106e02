/** @import { Schedule, Profile, Table } from "./types.js" */
import { HOUR, MINUTE, unit } from "./time.js";

/** A request that the server refused, or that did not reach it. */
export class Problem extends Error {
  /**
   * @param {string} message
   * @param {number} status 0 if there was no answer
   * @param {object} [answer]
   * @param {{file?: string, line?: number, location?: string, message: string}[]} [answer.errors]
   * @param {string} [answer.type]
   * @param {Table[]} [answer.tables]
   * @param {Profile} [answer.profile]
   */
  constructor(message, status, { errors = [], type = "", tables = [], profile } = {}) {
    super(message);
    this.status = status;
    this.faults = errors;
    this.type = type;
    this.tables = tables;
    this.profile = profile;
  }
}

/**
 * Returns the address of a route under /api/v1, without the credentials that the page's own address may hold.
 * @param {string} path
 */
export const address = (path) => new URL(`api/v1/${path}`, location.origin + location.pathname).href;

/**
 * Joins ids to a path. A browser takes the ids . and .. for folders however they are encoded, so they get a comma, which takt drops.
 * @param {string[]} parts
 */
export const route = (...parts) => parts.map((id) => encodeURIComponent(id).replace(/^\.\.?$/, "$&,")).join("/");

/**
 * Adds to the query of a path what has a value.
 * @param {string} path
 * @param {Record<string, string | number | boolean | undefined>} values
 */
export function withQuery(path, values) {
  const query = new URLSearchParams(Object.entries(values).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])));
  return query.size === 0 ? path : `${path}${path.includes("?") ? "&" : "?"}${query}`;
}

/**
 * @param {string} method
 * @param {string} path under /api/v1
 * @param {object} [body] files, or else JSON
 * @returns {Promise<any>}
 */
export async function request(method, path, body) {
  const isFile = body instanceof FormData;
  const response = await fetch(address(path), {
    method,
    headers: body && !isFile ? { "Content-Type": "application/json" } : {},
    body: isFile ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(isFile ? 5 * MINUTE : MINUTE),
  }).catch(() => {
    throw new Problem("The server does not answer. Check whether the change arrived before you send it again.", 0);
  });
  if (response.ok) return response.status === 204 ? undefined : response.json();
  if (response.status === 401) location.reload(); // which shows the login page at this address
  const text = await response.text();
  const problem = response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : { detail: text };
  throw new Problem(problem.detail || response.statusText, response.status, problem);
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
 * Gathers all rows of a schedule, gives it the lists that it omits, and brings it to the plant's unit, which may have changed since it was made.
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
      pauses: r.pauses?.map(([from, to]) => [from * k, to * k]),
    })),
    moves: s.moves.map((m) => ({ ...m, depart: m.depart * k, arrive: m.arrive * k })),
    downtimes: s.downtimes.map((d) => ({ ...d, from: d.from * k, to: d.to * k })),
    services: (s.services ?? []).map((d) => ({ ...d, from: d.from * k, to: d.to * k })),
    shortages: (s.shortages ?? []).map((lack) => ({ ...lack, needed: lack.needed * k })),
    breaches: (s.breaches ?? []).map((breach) => ({ ...breach, over: breach.over * k })),
    pegs: s.pegs ?? [],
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
