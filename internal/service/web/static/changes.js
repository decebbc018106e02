// Makes changes, tries them first, and puts revisions and proposals on show.
/** @import { Change, Comparison, Head, Proposal, Schedule, Trial } from "./types.js" */
import { fetchAll } from "./live.js";
import { complete, get, getSchedule, Problem, request, withQuery } from "./server.js";
import { remember, state, update } from "./state.js";
import { toast } from "./widgets.js";

/**
 * @param {Change} change
 * @param {string} [trial] the what-if whose very schedule is to go into force
 */
export async function make(change, trial) {
  const { notes = [] } = await request(change.method, withQuery(change.path, { trial }), change.body);
  update({ comparison: undefined });
  fetchAll();
  toast([`Done: ${change.title}`, ...notes].join(". "));
}

/**
 * Shows on the chart what a change would lead to. Nothing is published.
 * @param {Change} change
 * @param {string} [alert] why it is tried again
 */
export async function tryFirst(change, alert) {
  /** @type {Trial} */
  const trial = await request("POST", `whatif/${change.path}`, change.body);
  if (!fitsChart(trial.schedule))
    throw new Problem("A plant that starts afresh cannot be compared with the present plan. Replace the plant to see its plan.", 409);
  show(await compared({ ...trial, schedule: complete(trial.schedule), change, alert }));
}

/**
 * Shows on the chart a what-if that was made earlier.
 * @param {string} id
 * @param {Pick<Comparison, "change" | "alert">} more with no change it cannot be confirmed
 */
export async function showTrial(id, more) {
  /** @type {Trial} */
  const trial = await request("GET", `trials/${id}`);
  show(await compared({ ...trial, schedule: complete(trial.schedule), ...more }));
}

/**
 * Reports whether a request failed because the floor has moved on since its trial.
 * @param {unknown} error
 * @returns {error is Problem}
 */
export const isOutdated = (error) => error instanceof Problem && error.type === "urn:takt:trial-outdated";

/**
 * Puts a trial into force. One that no longer holds is tried again, for the planner to confirm anew.
 * @param {Change} change
 * @param {string | undefined} trial
 */
export async function confirmTrial(change, trial) {
  try {
    await make(change, trial);
  } catch (error) {
    if (!isOutdated(error)) throw error;
    await tryFirst(change, `Nothing was changed: ${error.message}. This is a new trial, on the floor as it is now.`);
  }
}

/**
 * Shows a revision on the chart, with what it moved.
 * @param {Head} head
 */
export async function showRevision(head) {
  const schedule = await getSchedule(`schedules/${head.revision}`);
  if (!schedule) throw new Problem(`Revision ${head.revision} is no longer kept.`, 404);
  if (!fitsChart(schedule)) throw new Problem(`Revision ${head.revision} is from before the twin's present start.`, 404);
  show(await compared({ head, schedule }));
}

/** @param {Proposal} proposal */
export const showProposal = async (proposal) => show(await comparedProposal(proposal));

/**
 * @param {Proposal} proposal
 * @param {string} [alert]
 */
const comparedProposal = ({ id, head, schedule }, alert) => compared({ head, schedule, trial: id, proposal: true, alert });

const renewProposal = remember(async (/** @type {Proposal | undefined} */ proposal) => {
  if (!state.comparison?.proposal) return;
  const alert = state.comparison.trial === proposal?.id ? undefined : "The floor has moved on. This is the proposal as it is now.";
  const comparison = proposal && (await comparedProposal(proposal, alert));
  if (!state.comparison?.proposal || state.proposal !== proposal) return;
  update({ comparison });
  if (!proposal) toast("There is no proposal any more.");
});

/** Keeps a proposal that is on show up to date. */
export const followProposal = () => renewProposal(state.proposal).catch(complain);

/**
 * @param {"accept" | "reject"} decision
 * @param {string | undefined} id of the proposal on show
 */
export async function decide(decision, id) {
  await request("POST", `proposal/${decision}`, { id });
  update({ comparison: undefined, proposal: undefined });
  toast(decision === "accept" ? "The reorder is in force." : "The reorder is rejected, and the plan stays as it is.");
}

/**
 * Returns the address of a route as of the schedule on show.
 * @param {string} path
 * @param {Pick<Comparison, "head" | "trial"> | undefined} comparison
 */
export const asOf = (path, comparison) =>
  withQuery(path, comparison?.trial ? { trial: comparison.trial } : { revision: comparison?.head.revision });

/**
 * Adds to a schedule its own orders, and the revision that it follows.
 * @param {Omit<Comparison, "before" | "orders">} shown
 * @returns {Promise<Comparison>}
 */
async function compared(shown) {
  const [before, orders = []] = await Promise.all([
    shown.head.before && getSchedule(`schedules/${shown.head.revision - 1}`),
    get(asOf("orders", shown)),
  ]);
  return { ...shown, before: before && fitsChart(before) ? before : undefined, orders };
}

/**
 * Reports whether a schedule counts its times from the same start as the page.
 * @param {Schedule} schedule
 */
const fitsChart = ({ start }) => !start || !state.status?.start || Date.parse(start) === Date.parse(state.status.start);

/** @param {Comparison} comparison */
function show(comparison) {
  update({ comparison, selection: undefined });
  location.hash = "plan";
  scrollTo(0, 0); // on a phone the feed lies below the chart
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {unknown} error */
export const complain = (error) => toast(messageOf(error));
