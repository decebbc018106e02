// Reports are written to the browser's storage first, and leave it only once takt has them. Each has a key of its own,
// so that two tabs cannot overwrite each other's. Both may send one: takt counts it once.
/** @import { Deed, Kept, Sync } from "./types.js" */
import { instant, plantTime, randomID } from "./clock.js";

const prefix = "takt report ";

/**
 * Returns the reports that this device keeps, for any machine, oldest first.
 * @returns {Kept[]}
 */
export function keptReports() {
  return Object.keys(localStorage)
    .flatMap((key) => (key.startsWith(prefix) && JSON.parse(localStorage.getItem(key) ?? "null")) || [])
    .sort((a, b) => a.turn - b.turn);
}

export const waitingReports = () => keptReports().filter((kept) => !kept.refusal);

/** @param {Kept} kept */
export const keep = (kept) => localStorage.setItem(prefix + kept.report.id, JSON.stringify(kept));

/** @param {Kept} kept */
export const forget = (kept) => localStorage.removeItem(prefix + kept.report.id);

/**
 * Keeps a report that is made now. It throws if the browser has no room.
 * @param {Deed} deed
 * @param {string} site
 * @param {string} machine
 * @param {Sync} sync
 */
export function post(deed, site, machine, sync) {
  keep({ report: { id: randomID(), ...deed }, site, machine, turn: (keptReports().at(-1)?.turn ?? 0) + 1, made: instant(), sync });
}

/**
 * Gives the reports that have none their plant time, for good, now that the plant's clock has been heard again. They keep their order.
 * @param {Sync} sync
 */
export function dateReports(sync) {
  let last = 0;
  for (const kept of waitingReports()) {
    if (!kept.report.at) {
      kept.report.at = new Date(Math.max(plantTime(kept.made, kept.sync, sync), last + 1)).toISOString();
      keep(kept);
    }
    last = Date.parse(kept.report.at);
  }
}
