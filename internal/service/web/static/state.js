/** @import { Comparison, Head, Order, Pool, Proposal, Row, Schedule, Selection, Status, Twin } from "./types.js" */

/** What the page knows of a plant before it has one. */
export const noPlant = () => ({
  schedule: /** @type {Schedule | undefined} */ (undefined),
  pool: /** @type {Pool | undefined} */ (undefined),
  twin: /** @type {Twin | undefined} */ (undefined),
  orders: /** @type {Order[] | undefined} */ (undefined),
  heads: /** @type {Head[]} */ ([]),
  /** The reorder that waits for a planner's decision. */
  proposal: /** @type {Proposal | undefined} */ (undefined),
  comparison: /** @type {Comparison | undefined} */ (undefined),
  selection: /** @type {Selection | undefined} */ (undefined),
  /** The site on show; empty for all. */
  site: "",
});

/** All that the page knows. Change it through `update` alone, and never change a value in place. */
export const state = {
  status: /** @type {Status | undefined} */ (undefined),
  /** When the status came, by `performance.now`. */
  statusAt: 0,
  /** When the server was lost, by `Date.now`; 0 while it answers. */
  lostAt: 0,
  dark: false,
  ...noPlant(),
};

/** @type {(() => void)[]} */
const watchers = [];
let due = false;

/**
 * Changes the state. Watchers hear of it once, after the changes made together with it.
 * @param {Partial<typeof state>} changes
 */
export function update(changes = {}) {
  Object.assign(state, changes);
  if (due) return;
  due = true;
  queueMicrotask(() => {
    due = false;
    watchers.forEach((watcher) => watcher());
  });
}

/** @param {() => void} watcher */
export function watch(watcher) {
  watchers.push(watcher);
}

/**
 * Returns a function that calls `compute` again only when one of its arguments is another value than last time.
 * @template {unknown[]} A
 * @template R
 * @param {(...args: A) => R} compute
 * @returns {(...args: A) => R}
 */
export function remember(compute) {
  /** @type {{args: A, result: R} | undefined} */
  let last;
  return (...args) => {
    if (!last || args.some((arg, i) => arg !== last?.args[i])) last = { args, result: compute(...args) };
    return last.result;
  };
}

/**
 * Reports whether a selection of a row's order names that row. One with no part names each part of its operation.
 * @param {Row} row
 * @param {{operation?: string, part?: number}} selection
 */
export const isChosen = (row, { operation, part }) => row.operation === operation && (!part || row.part === part);
