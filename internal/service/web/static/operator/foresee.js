// Shows a machine as it will stand once takt has the reports that are still on this device.
/** @import { Action, Job, Report, Station, Tap } from "./types.js" */

/** @type {Record<string, Action>} */
const jobActions = { started: "start", stopped: "stop", finished: "finish" };
/** @type {Record<string, Action>} */
const machineActions = { stopped: "pause", running: "resume", down: "breakdown", up: "repaired" };

/**
 * Returns the reports that takt has taken and that still hold, oldest first.
 * @param {Tap[]} taps
 * @returns {Report[]}
 */
function reportsOf(taps) {
  const byReport = Map.groupBy(
    taps.filter((tap) => !tap.undone),
    (tap) => tap.id,
  );
  return [...byReport.values()].map((own) => {
    const { id, at, state = "", reason } = own[0];
    if (!own[0].order) return { id, at, reason, action: machineActions[state] };
    const jobs = own.map(({ order = "", operation = "", good, bad }) => ({ order, operation, good, bad }));
    return { id, at, jobs, action: jobActions[state] ?? "count" };
  });
}

/**
 * Returns the machine after some reports, and all reports that can still be undone, oldest first.
 * @param {Station} known as takt last told it
 * @param {Report[]} waiting
 */
export function foresee(known, waiting) {
  const station = structuredClone(known);
  const undone = new Set(waiting.map((report) => report.undo));
  const arrived = new Set(known.taps.map((tap) => tap.id)); // only the answer was lost
  const taken = reportsOf(known.taps);
  const fresh = waiting.filter((report) => !report.undo && !arrived.has(report.id) && !undone.has(report.id));
  for (const [i, report] of [...taken.entries()].reverse()) if (undone.has(report.id)) revert(station, report, taken.slice(0, i));
  fresh.forEach((report) => apply(station, report));
  return { station, history: [...taken.filter((report) => !undone.has(report.id)), ...fresh] };
}

/**
 * Calls `change` with each job that a report names.
 * @param {Station} station
 * @param {Report} report
 * @param {(job: Job, good: number | undefined, bad: number) => void} change
 */
function eachJob(station, report, change) {
  for (const { order, operation, good, bad = 0 } of report.jobs ?? []) {
    const job = station.jobs.find((one) => one.order === order && one.operation === operation);
    if (job) change(job, good, bad);
  }
}

/**
 * @param {Station} station
 * @param {Report} report
 */
function apply(station, report) {
  const { action, reason, at = "" } = report;
  if (!report.jobs) {
    const state = action === "pause" ? "paused" : action === "breakdown" ? "down" : "up";
    Object.assign(station, { state, reason, since: at, until: undefined });
    return;
  }
  if (action === "start" && station.runs !== "any") {
    for (const job of station.jobs) if (job.state === "running") Object.assign(job, { state: "planned", reported: false, unsent: true });
  }
  eachJob(station, report, (job, good, bad) => {
    job.bad += bad;
    job.good = Math.max(job.good + (good ?? 0) - (station.counter ? bad : 0), 0);
    job.reported = action !== "stop";
    if (action === "start") Object.assign(job, { state: "running", start: at, unsent: true });
    if (action === "stop") Object.assign(job, { state: "planned", unsent: true });
    if (action === "finish") Object.assign(job, { state: "done", end: at, unsent: true });
    if (action === "finish" && good === undefined && !station.counter) job.good = job.quantity;
  });
}

/**
 * @param {Station} station
 * @param {Report} report
 * @param {Report[]} earlier
 */
function revert(station, report, earlier) {
  if (!report.jobs) {
    apply(station, earlier.findLast((other) => !other.jobs) ?? { id: "", action: report.action === "resume" ? "pause" : "resume" });
    if (report.action === "repaired") station.state = "down";
    return;
  }
  eachJob(station, report, (job, good = 0, bad) => {
    job.bad -= bad;
    job.good = Math.max(job.good - good + (station.counter ? bad : 0), 0);
    if (report.action === "start") Object.assign(job, { state: "planned", reported: false, unsent: true });
    else if (report.action !== "count") Object.assign(job, { state: "running", reported: true, unsent: true });
  });
}
