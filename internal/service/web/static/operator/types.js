/**
 * @typedef {object} Job
 * @property {string} order
 * @property {string} operation
 * @property {string} [product]
 * @property {string} [family]
 * @property {string} [mold]
 * @property {string} [worker]
 * @property {Material[]} [materials]
 * @property {"planned" | "running" | "done"} state
 * @property {boolean} reported its state is known, and not just taken from the plan
 * @property {string} [waits_for]
 * @property {number} quantity
 * @property {number} good
 * @property {number} bad
 * @property {string} start
 * @property {string} setup_end
 * @property {string} end
 * @property {boolean} [unsent] a report that is still on this device has changed its state, so its times are out of date
 */

/** @typedef {{item: string, quantity: number}} Material */

/**
 * A report that takt has taken, about the machine or about one job.
 * @typedef {{id: string, at: string, by?: string, order?: string, operation?: string, state?: string, reason?: string,
 *   good?: number, bad?: number, undone?: boolean}} Tap
 */

/**
 * @typedef {object} Station
 * @property {string} machine
 * @property {string} site
 * @property {"up" | "paused" | "down"} state
 * @property {string} [reason]
 * @property {string} [since]
 * @property {string} [until]
 * @property {"one" | "batch" | "any"} runs
 * @property {boolean} counter
 * @property {Job[]} jobs
 * @property {Tap[]} taps
 */

/** @typedef {{now: string, rate: number, timezone: string, machines: Station[]}} Stations */

/** @typedef {{order: string, operation: string, good?: number, bad?: number}} JobCount */

/** @typedef {"start" | "count" | "stop" | "finish" | "pause" | "resume" | "breakdown" | "repaired" | "undo"} Action */

/**
 * What a button says.
 * @typedef {{action: Action, jobs?: JobCount[], reason?: string, minutes?: number, undo?: string}} Deed
 */

/** @typedef {Deed & {id: string, at?: string}} Report */

/**
 * What the clocks read at one instant, in milliseconds. `steady` counts from the opening of `page`.
 * @typedef {{wall: number, steady: number, page: string}} Instant
 */

/**
 * The plant's clock, in Unix milliseconds, and when this device heard it.
 * @typedef {Instant & {plant: number, rate: number}} Sync
 */

/**
 * A report that this device keeps until takt has taken it, or until someone has read why it was refused.
 * @typedef {{report: Report, site: string, machine: string, turn: number, made: Instant, sync: Sync, refusal?: string}} Kept
 */

export {};
