// Turns a schedule into the lanes of the chart. Nothing here knows of pixels across, or of the canvas.
/** @import { Kind, Move, Order, Pool, PoolResource, Row, Schedule, SharedPool, Span } from "../types.js" */
/** @import { Pause } from "./pauses.js" */
import { matches } from "../widgets.js";
import { pauseFinder } from "./pauses.js";

/**
 * @typedef {Kind | "order"} Grouping
 *
 * @typedef {object} Bar
 * @property {Row} row
 * @property {number} start
 * @property {number} end a worker who attends only the setup is free before the row ends
 * @property {number} leave later than `end` while a line is blocked
 * @property {number} track its place within the lane
 * @property {number} hue
 * @property {boolean} late
 * @property {number} breach by how much its run starts later than its longest wait allows
 * @property {() => Pause[]} pauses worked out on first use, since few bars are ever wide enough to show them
 * @property {boolean} reported its site is believed on its readings alone
 * @property {boolean} found the search, if there is one, matches it
 * @property {boolean} changed it differs from the schedule before
 * @property {Row} [was] its row in the schedule before
 * @property {Lane} lane
 *
 * @typedef {object} Lane
 * @property {Grouping | "pool" | "band"} kind a band is the heading of the lanes beneath it
 * @property {string} id
 * @property {string} localName its id without the name of its site before it
 * @property {PoolResource} [resource]
 * @property {Order} [order]
 * @property {Bar[]} bars in order of start
 * @property {number[]} reach for each bar, the latest `leave` up to it; lets a search find the first one on show
 * @property {Row[]} ghosts the rows of the schedule before that are elsewhere now
 * @property {Move[]} trips
 * @property {Span[]} breakdowns
 * @property {Span[]} services
 * @property {Span[]} [shifts]
 * @property {SharedPool["use"]} [use] of a pool
 * @property {number} tracks
 * @property {number} top in pixels
 * @property {number} height
 *
 * @typedef {{by: Grouping, lanes: Lane[], named: Map<string, Lane>, bars: Map<string, Bar[]>, extent: Span, comparing: boolean}} Board
 *   `named` has the lanes by id, and `bars` the bars by order
 */

export const hues = 10;
const maxTracks = 6;

/** @param {Row} row */
const rowKey = (row) => `${row.order}\0${row.operation}\0${row.part || 1}`;

/**
 * Gives an order the same colour in every revision.
 * @param {string} order
 */
export function hueOf(order) {
  let hash = 0;
  for (let i = 0; i < order.length; i++) hash = (hash * 31 + order.charCodeAt(i) * 3) % 1_000_003;
  return hash % hues;
}

/**
 * @param {Lane["kind"]} kind
 * @param {string} id
 * @param {Partial<Lane>} [more]
 * @returns {Lane}
 */
const newLane = (kind, id, more) => ({
  kind,
  id,
  localName: id,
  bars: [],
  reach: [],
  ghosts: [],
  trips: [],
  breakdowns: [],
  services: [],
  tracks: 1,
  top: 0,
  height: 0,
  ...more,
});

/**
 * Returns the empty lanes of a grouping, under their headings.
 * @param {Grouping} by
 * @param {Pool} pool
 * @param {Order[]} orders
 * @returns {[string, Lane[]][]}
 */
function sections(by, pool, orders) {
  /** @type {(resource: PoolResource, site?: string) => Lane} */
  const lane = (resource, site) =>
    newLane(by, resource.id, {
      resource,
      localName: site && resource.id.startsWith(`${site}-`) ? resource.id.slice(site.length + 1) : resource.id,
      shifts: resource.calendar ? pool.calendars[resource.calendar] : undefined,
    });
  if (by === "order") return [["", orders.map((order) => newLane(by, order.id, { order }))]];
  if (by === "mold") return [["", pool.molds.map((mold) => lane(mold))]];
  return pool.sites.map((site) => [site.id, site[`${by}s`].map((resource) => lane(resource, site.id))]);
}

/**
 * @param {Schedule} schedule
 * @param {Schedule | undefined} before the schedule to compare with
 * @param {Pool} pool
 * @param {Order[]} orders
 * @param {Grouping} by
 * @param {string} site empty for all
 * @param {string} query
 * @returns {Board}
 */
export function buildBoard(schedule, before, pool, orders, by, site, query) {
  const groups = sections(by, pool, orders);
  const named = new Map(groups.flatMap(([, lanes]) => lanes.map((lane) => [lane.id, lane])));
  /** @type {Lane[]} what a past revision or a what-if names, and the plant in force does not */
  const strangers = [];
  /** @param {string | undefined} id */
  function laneOf(id) {
    if (!id) return undefined;
    if (!named.has(id)) {
      const stranger = newLane(by, id);
      strangers.push(stranger);
      named.set(id, stranger);
    }
    return named.get(id);
  }

  const machines = new Map(pool.sites.flatMap((home) => home.machines.map((machine) => [machine.id, { machine, home }])));
  const late = new Set(schedule.orders.filter((o) => o.late > 0).map((o) => o.order));
  const breaches = new Map(schedule.breaches.map((b) => [`${b.order}\0${b.operation}`, b.over]));
  const labels = new Map(orders.map((o) => [o.id, [o.customer, o.product]]));
  const pausesOf = pauseFinder(schedule, pool);
  const old = new Map(before?.operations.map((row) => [rowKey(row), row]));
  /** @type {Map<string, Bar[]>} */
  const bars = new Map();
  for (const [order, rows] of Map.groupBy(schedule.operations, (row) => row.order)) {
    const hue = hueOf(order);
    bars.set(
      order,
      rows.flatMap((row, i) => {
        const { machine, home } = machines.get(row.machine) ?? {};
        const was = old.get(rowKey(row));
        const changed = !was || was.start !== row.start || was.end !== row.end || was.machine !== row.machine || was[by] !== row[by];
        if (!changed) old.delete(rowKey(row));
        const lane = laneOf(row[by]);
        if (!lane) return [];
        const end = by === "worker" && machine?.setup_only ? row.setup_end : row.end;
        const blocks = home?.blocking && !row.stopped && (by === "machine" || by === "order");
        /** @type {Pause[] | undefined} */
        let pauses;
        const bar = {
          row,
          start: row.start,
          end,
          leave: blocks ? Math.max(end, rows[i + 1]?.start ?? end) : end,
          track: 0,
          hue,
          lane,
          was,
          changed,
          late: late.has(order),
          breach: breaches.get(`${order}\0${row.operation}`) ?? 0,
          pauses: () => (pauses ??= pausesOf(row, end)),
          reported: home?.reports_progress ?? false,
          found: !query || matches(query, order, row.operation, row.machine, row.worker, row.mold, ...(labels.get(order) ?? [])),
        };
        lane.bars.push(bar);
        return [bar];
      }),
    );
  }
  for (const row of old.values()) laneOf(row[by])?.ghosts.push(row);
  if (by === "mold") for (const move of schedule.moves) laneOf(move.mold)?.trips.push(move);
  if (by === "mold") for (const { mold, from, to } of schedule.services) laneOf(mold)?.services.push([from, to]);
  if (by !== "order") for (const down of schedule.downtimes) named.get(down[by] ?? "")?.breakdowns.push([down.from, down.to]);

  /** @type {(lane: Lane, heading: string) => boolean} */
  const shown = (lane, heading) =>
    (!site ||
      heading === site ||
      lane.kind === "pool" ||
      (!heading && lane.bars.some((bar) => machines.get(bar.row.machine)?.home.id === site))) &&
    (!query || matches(query, lane.id) || lane.bars.some((bar) => bar.found));
  /** @type {[string, Lane[]]} */
  const others = [by === "order" ? "" : "Not in the plant in force", strangers];
  // The use of pools is known of the schedule in force alone.
  const pools = before || by === "order" || by === "mold" ? [] : pool.pools.map(({ id, use }) => newLane("pool", id, { use }));
  const lanes = [...groups, others, /** @type {[string, Lane[]]} */ (["Pools", pools])].flatMap(([heading, members]) => {
    const kept = members.filter((lane) => shown(lane, heading));
    kept.forEach(arrange);
    if (by === "order") kept.sort((a, b) => (a.bars[0]?.start ?? Infinity) - (b.bars[0]?.start ?? Infinity) || a.id.localeCompare(b.id));
    return heading && kept.length ? [newLane("band", heading), ...kept] : kept;
  });
  return {
    by,
    lanes,
    named: new Map(lanes.filter((l) => l.kind === by).map((l) => [l.id, l])),
    bars,
    extent: extent(schedule),
    comparing: before !== undefined,
  };
}

/**
 * Sorts a lane's bars, and spreads those of an unlimited or a batch machine over tracks.
 * @param {Lane} lane
 */
function arrange(lane) {
  lane.bars.sort((a, b) => a.start - b.start);
  const ends = [-Infinity];
  let reach = -Infinity;
  for (const bar of lane.bars) {
    reach = Math.max(reach, bar.leave);
    lane.reach.push(reach);
    if (!lane.resource?.unlimited && !lane.resource?.capacity) continue;
    bar.track = ends.findIndex((end) => end <= bar.start);
    if (bar.track < 0) bar.track = ends.length < maxTracks ? ends.length : ends.indexOf(Math.min(...ends));
    ends[bar.track] = Math.max(ends[bar.track] ?? bar.end, bar.end);
  }
  lane.tracks = ends.length;
}

/**
 * @param {Schedule} schedule
 * @returns {Span}
 */
function extent({ operations }) {
  if (operations.length === 0) return [0, 1];
  return [operations.reduce((t, row) => Math.min(t, row.start), Infinity), operations.reduce((t, row) => Math.max(t, row.end), 0)];
}

/**
 * Gives the lanes their heights, as tall as fills the room, and returns the height of all.
 * @param {Lane[]} lanes
 * @param {number} room in pixels
 */
export function stack(lanes, room) {
  const band = 26;
  /** @param {Lane} lane */
  const share = (lane) => (lane.kind === "band" ? 0 : Math.max(1, lane.tracks * 0.55));
  const bands = lanes.filter((lane) => lane.kind === "band").length;
  const height = Math.max(30, Math.min(52, Math.floor((room - bands * band) / lanes.reduce((sum, lane) => sum + share(lane), 0))));
  let top = 0;
  for (const lane of lanes) {
    lane.top = top;
    top += lane.height = Math.floor(share(lane) * height) || band;
  }
  return top;
}
