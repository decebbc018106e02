// Dates a report by the plant's clock. This device's own clocks only measure how much time has passed.
/** @import { Instant, Stations, Sync } from "./types.js" */

/** `crypto.randomUUID` is missing on plain HTTP. */
export const randomID = () => Array.from(crypto.getRandomValues(new Uint32Array(4)), (n) => n.toString(36)).join("-");

const page = randomID();

/** @returns {Instant} */
export const instant = () => ({ wall: Date.now(), steady: performance.now(), page });

/**
 * @param {Stations} answer one that has just come
 * @returns {Sync}
 */
export const syncOf = (answer) => ({ ...instant(), plant: Date.parse(answer.now), rate: answer.rate });

/**
 * Returns the plant time of an instant, from the last time that the device heard the plant's clock before it and the first time after.
 * The steady clock cannot be set, but stands while a phone sleeps. The wall clock runs on, but may be set at any time.
 * @param {Instant} made
 * @param {Sync} before
 * @param {Sync} [after]
 */
export function plantTime(made, before, after) {
  const { plant, rate } = before;
  if (rate === 0) return plant + 1; // on a clock that stands, it comes after all that was known
  const [bySteady, byWall] = [made.steady - before.steady, made.wall - before.wall];
  const guess = plant + rate * Math.max(bySteady, byWall);
  if (!after) return guess;
  const passed = (after.plant - plant) / rate;
  if (after.page === made.page && Math.abs(after.steady - before.steady - passed) < 2000) {
    return Math.min(plant + rate * bySteady, after.plant);
  }
  if (guess <= after.plant) return guess;
  // The wall clock was put forward before the report, or the plant's clock has stood since.
  return Math.min(Math.max(after.plant - rate * (after.wall - made.wall), plant + 1), after.plant);
}
