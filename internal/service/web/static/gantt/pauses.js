// Finds when, and why, work that has begun stands still.
/** @import { Kind, Pool, Row, Schedule, Span } from "../types.js" */
import { offShift } from "./spans.js";

/** @typedef {{from: number, to: number, why: string, broken: boolean}} Pause */

/** @type {Kind[]} */
const kinds = ["machine", "mold", "worker"];

/**
 * Returns a function that lists the pauses of a row up to a moment, in order of start. They may overlap.
 * @param {Schedule} schedule
 * @param {Pool} pool
 * @returns {(row: Row, end: number) => Pause[]}
 */
export function pauseFinder(schedule, pool) {
  const [machines, workers] = [pool.sites.flatMap((site) => site.machines), pool.sites.flatMap((site) => site.workers)];
  const [machine, worker, mold] = [machines, workers, pool.molds].map((all) => new Map(all.map((r) => [r.id, r])));
  const resources = { machine, worker, mold };
  const breakdowns = Map.groupBy(schedule.downtimes, (d) => kinds.map((kind) => (d[kind] ? `${kind} ${d[kind]}` : "")).join(""));
  const services = Map.groupBy(schedule.services, (service) => service.mold);

  return (row, end) => {
    /** @type {Pause[]} */
    const pauses = [];
    /** @type {(spans: Span[] | undefined, until: number, why: string, broken?: boolean) => void} */
    const add = (spans, until, why, broken = false) =>
      spans?.forEach(
        ([from, to]) =>
          from < until && to > row.start && pauses.push({ from: Math.max(from, row.start), to: Math.min(to, until), why, broken }),
      );
    /** @type {(all: {from: number, to: number}[] | undefined) => Span[] | undefined} */
    const spansOf = (all) => all?.map(({ from, to }) => [from, to]);

    for (const kind of kinds) {
      const id = row[kind];
      if (!id) continue;
      const { calendar, downtimes } = resources[kind].get(id) ?? {};
      const until = kind === "worker" && machine.get(row.machine)?.setup_only ? row.setup_end : end;
      add(spansOf(breakdowns.get(`${kind} ${id}`)), until, `${id} is ${kind === "worker" ? "absent" : "down"}`, true);
      add(downtimes, until, kind === "worker" ? `${id} is absent` : `${id} has a planned downtime`);
      add(offShift(calendar ? pool.calendars[calendar] : undefined, row.start, until), until, `${id} is off shift`);
    }
    add(spansOf(services.get(row.mold ?? "")), end, `${row.mold} is serviced`);
    add(row.pauses, end, "It waits for what it needs; choose it to see what");
    return pauses.sort((a, b) => a.from - b.from);
  };
}
