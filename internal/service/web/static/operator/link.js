// Keeps in touch with takt: fetches what the page shows, and sends the reports that wait.
/** @import { Kept, Stations, Sync } from "./types.js" */
import { address, Problem, route } from "../server.js";
import { update } from "../state.js";
import { MINUTE } from "../time.js";
import { syncOf } from "./clock.js";
import { dateReports, forget, keep, waitingReports } from "./outbox.js";
import { reportText } from "./words.js";

const query = new URLSearchParams(location.search);

/** What the page knows. It is drawn again after `update`. */
export const known = {
  site: query.get("site") ?? "",
  machine: query.get("machine") ?? "",
  me: /** @type {{name: string, role: string, sites: string[]} | undefined} */ (undefined),
  /** The sites to choose from, while the address names none. */
  sites: /** @type {string[]} */ ([]),
  stations: /** @type {Stations | undefined} */ (undefined),
  sync: /** @type {Sync | undefined} */ (undefined),
  /** Why the last attempt to reach takt failed. */
  problem: /** @type {Problem | undefined} */ (undefined),
  /** What takt remarked on reports that it took. */
  notes: /** @type {string[]} */ ([]),
};

/**
 * Unlike the control room's requests, this one soon gives up, and leaves the page as it is when the login has run out.
 * Only takt's own answer has a status: one from a proxy or from a network's login page counts as none.
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>}
 */
async function call(path, body) {
  const sent = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const [response, answer] = await fetch(address(path), { ...sent, signal: AbortSignal.timeout(10_000) })
    .then(async (came) => /** @type {const} */ ([came, await came.json()]))
    .catch(() => Promise.reject(new Problem("takt does not answer.", 0)));
  if (!response.ok) throw new Problem(answer.detail ?? response.statusText, answer.status ?? 0, answer);
  return answer;
}

/** @param {Stations} stations */
function show(stations) {
  const sync = syncOf(stations);
  Object.assign(known, { stations, sync });
  // For time.js, which then counts minutes from 1970.
  const status = { timezone: stations.timezone, now: sync.plant / MINUTE, rate: sync.rate };
  update({ status: /** @type {any} */ (status), statusAt: sync.steady });
}

/** @param {{site: string, machine: string}} place */
const pathOf = ({ site, machine }) => (machine ? route("sites", site, "machines", machine) : route("sites", site, "machines"));

/** The statuses after which a report is worth sending again as it is. */
const passing = [0, 401, 408, 429, 502, 503, 504];

/** @param {Kept} kept */
async function send(kept) {
  try {
    // A report for another machine may be left from an earlier visit, and this page may know no site, and so no clock.
    if (!kept.report.at) dateReports(syncOf(await call(pathOf(kept))));
    const { report } = waitingReports().find((other) => other.report.id === kept.report.id) ?? kept;
    const receipt = await call(`${pathOf(kept)}/reports`, report);
    if (!receipt.machines) throw new Problem("takt does not answer.", 0);
    forget(kept);
    const undone = waitingReports().some((other) => other.report.undo === report.id);
    if (!undone) known.notes.push(...(receipt.notes ?? []).map((/** @type {string} */ note) => `${reportText(report)}: ${note}.`));
    if (pathOf(kept) === pathOf(known)) show(receipt);
  } catch (error) {
    if (!(error instanceof Problem) || passing.includes(error.status)) throw error;
    const latest = waitingReports().find((other) => other.report.id === kept.report.id) ?? kept;
    keep({ ...latest, refusal: [error.message, ...error.faults.map((fault) => fault.message)].join(": ") });
  }
}

async function exchange() {
  const me = (known.me ??= await call("me"));
  for (let kept; (kept = waitingReports()[0]);) await send(kept);
  if (!known.site) {
    known.sites = me.sites.length ? me.sites : (await call("pool")).sites.map((/** @type {{id: string}} */ site) => site.id);
    if (known.sites.length === 1) known.site = known.sites[0];
  }
  if (known.site) show(await call(pathOf(known)));
}

const pollEvery = 3000;
let timer = 0;
let busy = false;

/** Talks to takt now, and then again and again. */
export async function keepInTouch() {
  if (busy) return;
  busy = true;
  clearTimeout(timer);
  try {
    await exchange();
    known.problem = undefined;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    known.problem = error;
    if (error.status === 401) known.me = undefined;
  } finally {
    busy = false;
    timer = setTimeout(keepInTouch, !known.problem && waitingReports().length ? 0 : pollEvery);
    update();
  }
}
