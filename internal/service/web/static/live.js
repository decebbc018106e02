// Keeps the state in step with the server, and notices when that is lost.
/** @import { Site, Status, Twin } from "./types.js" */
import { address, complete, get, getSchedule, request } from "./server.js";
import { noPlant, state, update } from "./state.js";

/** The server sends a status each second; this many milliseconds without one mean that it is lost. */
const silence = 6000;

/** How often what changes without an event is fetched, in milliseconds. */
const floorInterval = 2000;
const poolInterval = 15_000;

/**
 * Returns a function that asks for a job to run. Requests made while it runs or rests become one more run,
 * and it rests for as long as it took, so that a storm of events on a large plant leaves the page usable.
 * @param {() => Promise<void>} job
 */
function coalesce(job) {
  let wanted = false;
  let busy = false;
  return async () => {
    wanted = true;
    if (busy) return;
    busy = true;
    while (wanted && state.status?.loaded && !state.lostAt) {
      wanted = false;
      const began = performance.now();
      const failed = await job().then(
        () => false,
        () => true,
      );
      wanted ||= failed;
      await new Promise((resume) => setTimeout(resume, Math.max(failed ? 2000 : 150, performance.now() - began)));
    }
    busy = false;
  };
}

/**
 * Keeps the old value if the new one says the same, so that nothing is computed from it again.
 * @template T
 * @param {T} old
 * @param {T} fresh
 */
const unlessSame = (old, fresh) => (JSON.stringify(old) === JSON.stringify(fresh) ? old : fresh);

const fetchPlan = coalesce(async () => {
  const [schedule, pool, orders, heads] = await Promise.all([
    getSchedule("schedule?as_of=now"),
    get("pool"),
    get("orders"),
    get("schedules?limit=40"),
  ]);
  const siteRemains = pool?.sites.some((/** @type {Site} */ site) => site.id === state.site);
  update({ schedule, pool, orders, heads, site: siteRemains ? state.site : "" });
});

const fetchFloor = coalesce(async () => {
  const [twin, orders] = await Promise.all([get("twin"), get("orders")]);
  // A start or an end that comes on time makes no revision, and the chart of a site that reports its progress must still show it.
  if (state.twin && reportedWork(state.twin) !== reportedWork(twin)) fetchPlan();
  update({ twin, orders });
});

/** @param {Twin} twin */
function reportedWork(twin) {
  const reporting = new Set(state.pool?.sites.filter((site) => site.reports_progress).map((site) => site.id));
  return JSON.stringify(twin.machines.filter((m) => reporting.has(m.site ?? "")).map((m) => [m.order, m.operation]));
}

const fetchProposal = coalesce(async () => {
  const trial = await get("proposal");
  update({ proposal: trial && { ...trial, schedule: complete(trial.schedule) } });
});

const fetchPool = coalesce(async () => update({ pool: unlessSame(state.pool, await get("pool")) }));

/** Fetches everything, as after a change that may have made no revision. */
export function fetchAll() {
  fetchPlan();
  fetchFloor();
}

/** @type {EventSource | undefined} */
let stream;
let timer = 0;

function disconnect() {
  stream?.close();
  clearTimeout(timer);
}

function lose() {
  disconnect();
  update({ lostAt: state.lostAt || Date.now() });
  timer = setTimeout(connect, 1000);
}

function connect() {
  disconnect();
  let caughtUp = false;
  timer = setTimeout(lose, silence);
  stream = new EventSource(address("events"));
  // A stream does not say why it ended. If that is for want of a login, this request brings up the login page.
  stream.onerror = () => {
    disconnect();
    timer = setTimeout(lose, 1000);
    request("GET", "me").then(lose, (error) => (error.status === 401 ? disconnect() : lose()));
  };
  stream.addEventListener("status", (message) => {
    clearTimeout(timer);
    timer = setTimeout(lose, silence);
    /** @type {Status} */
    const status = JSON.parse(message.data);
    // The twin may have started afresh, or a takt with another folder may have taken its place.
    const another = status.start !== state.status?.start;
    update({ ...(another && noPlant()), status, statusAt: performance.now(), lostAt: 0 });
    if (!caughtUp || another) fetchAll();
    const { proposal } = state;
    if (status.proposal !== proposal?.id || (proposal && proposal.head.revision <= status.revision)) fetchProposal();
    caughtUp = status.loaded;
  });
  stream.addEventListener("revision", (message) => {
    // The schedule and the feed are fetched side by side, so either may be the older.
    const { revision } = JSON.parse(message.data);
    if (revision !== state.schedule?.revision || revision !== state.heads[0]?.revision) fetchAll();
  });
  stream.addEventListener("event", (message) => (["plant", "window"].includes(JSON.parse(message.data).kind) ? fetchAll() : fetchFloor()));
  stream.addEventListener("refusal", fetchFloor);
}

export function follow() {
  // A browser allows few connections to one server, so a hidden tab gives its own up.
  document.addEventListener("visibilitychange", () => (document.hidden ? disconnect() : connect()));
  setInterval(() => document.hidden || fetchFloor(), floorInterval);
  setInterval(() => document.hidden || fetchPool(), poolInterval);
  connect();
}
