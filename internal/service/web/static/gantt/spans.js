// Searches lists that are in order of time.
/** @import { Span } from "../types.js" */

/**
 * Returns the first index from 0 up to `length` at which a test holds, given that it holds from there on.
 * @param {number} length
 * @param {(index: number) => boolean} test
 */
export function firstIndex(length, test) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Returns the time between two moments that open spans leave out.
 * @param {Span[]} open in order, and apart
 * @param {number} from
 * @param {number} to
 */
export function gaps(open, from, to) {
  /** @type {Span[]} */
  const closed = [];
  for (let i = firstIndex(open.length, (k) => open[k][1] > from), t = from; t < to; t = open[i++]?.[1] ?? to) {
    const opens = Math.min(to, open[i]?.[0] ?? to);
    if (opens > t) closed.push([t, opens]);
  }
  return closed;
}

/**
 * Returns the time between two moments that is off shift. Nothing is known of the time before the first shift and after the last.
 * @param {Span[] | undefined} shifts undefined for a resource with no calendar
 * @param {number} from
 * @param {number} to
 */
export const offShift = (shifts, from, to) =>
  shifts ? gaps(shifts, Math.max(from, shifts[0]?.[0] ?? from), Math.min(to, shifts.at(-1)?.[1] ?? to)) : [];
