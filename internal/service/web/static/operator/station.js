// One machine: how it stands, what runs, what comes next, and the buttons for each.
/** @import { Reporter } from "./dialogs.js" */
/** @import { Job, Station } from "./types.js" */
import { h } from "../dom.js";
import { number } from "../figures.js";
import { moment, now } from "../time.js";
import { badge, button, facts } from "../widgets.js";
import { askCount, askFinish, askReason, nameOf } from "./dialogs.js";
import { materialsText, when } from "./words.js";

const phases = /** @type {const} */ ({
  standing: ["plain", "pause", "Standing"],
  setup: ["info", "wrench", "Setup"],
  running: ["good", "play", "Running"],
});

/**
 * Returns the jobs in one state, in runs: each by itself, or an oven's by loads.
 * @param {Station} station
 * @param {Job["state"]} state
 */
function runs(station, state) {
  const jobs = station.jobs.filter((job) => job.state === state);
  const load = (/** @type {Job} */ job) => (state === "planned" ? job.start : state === "done" ? job.end : "");
  return [...Map.groupBy(jobs, (job) => (station.runs === "batch" ? load(job) : job)).values()];
}

/**
 * @param {Station} station
 * @param {Reporter} report
 */
export function stationScreen(station, report) {
  const [running, planned] = [runs(station, "running"), runs(station, "planned")];
  const ended = runs(station, "done").reduce((a, b) => (a.length && moment(a[0].end) > moment(b[0].end) ? a : b), []);
  // A counter serves one job, so a start there ends the one before. Elsewhere that must be finished or stopped first.
  const free = station.runs === "any" || station.counter || !running.flat().some((job) => job.reported);
  const first = running.length === 0 ? planned.shift() : undefined;
  return [
    station.state !== "up" && standstill(station, report),
    running.map((jobs) => runningCard(station, jobs, report)),
    first && nextCard(first, report),
    !first && running.length === 0 && h("p", { class: "card job soft", "data-key": "idle" }, "No work is planned for this machine."),
    station.state !== "down" &&
      h(
        "div",
        { class: "keys", "data-key": "stops" },
        station.state === "up" && button("Pause", () => askReason("pause", report), { icon: "pause", kind: "toned warn" }),
        button("Breakdown", () => askReason("breakdown", report), { icon: "wrench", kind: "toned bad" }),
      ),
    planned.length > 0 &&
      section(
        "queue",
        first ? "After that" : "Next",
        planned.map((jobs) => line(jobs, plannedText(jobs[0]), free && button("Start", () => start(jobs, report)))),
      ),
    ended.length > 0 &&
      section(
        "ended",
        "Last finished",
        ended.map((job) =>
          line(
            [job],
            job.reported ? `${when(job.end)}, ${number(job.good)} good, ${number(job.bad)} bad` : `${when(job.end)} by the plan`,
            job.reported ? button("Bad", () => askCount(job, "bad", report)) : button("Start", () => start([job], report)),
          ),
        ),
      ),
  ];
}

/**
 * @param {Job[]} jobs
 * @param {Reporter} report
 */
const start = (jobs, report) => report({ action: "start", jobs: jobs.map(nameOf) });

/** @param {Job[]} jobs */
const keyOf = (jobs) => `${jobs[0].order}/${jobs[0].operation}`;

/**
 * @param {Station} station
 * @param {Reporter} report
 */
function standstill({ state, reason, since, until }, report) {
  const down = state === "down";
  return h(
    "section",
    { class: `card job standstill ${down ? "bad" : "warn"}`, "data-key": "standstill" },
    h("h2", {}, down ? "Broken down" : "Paused", reason && `: ${reason}`),
    since && h("p", {}, `Since ${when(since)}.`, until && ` The plan expects it back at ${when(until)}.`),
    button(down ? "Repaired" : "Resume", () => report({ action: down ? "repaired" : "resume" }), { icon: "play", kind: "primary" }),
  );
}

/**
 * The order, and what to have at hand for it.
 * @param {Job} job
 */
const about = (job) => [
  h("h2", {}, job.order, h("span", { class: "soft" }, ` · ${job.operation}`)),
  h("p", { class: "lead" }, amount(job)),
  facts([
    ["Mold", job.mold],
    ["Material", materialsText(job.materials)],
    ["Family", job.family],
    ["Worker", job.worker],
  ]),
];

/** @param {Job} job */
const amount = ({ quantity, product }) => `${number(quantity)} ${product ? `× ${product}` : quantity === 1 ? "unit" : "units"}`;

/** @param {Job} job */
function plannedText(job) {
  return [!job.unsent && when(job.start), job.good > 0 && `${number(job.good)} made so far`, job.waits_for && `after ${job.waits_for}`]
    .filter(Boolean)
    .join(", ");
}

/**
 * @param {Station} station
 * @param {Job[]} jobs
 * @param {Reporter} report
 */
function runningCard(station, jobs, report) {
  const [{ start: since, setup_end: setupEnd, end, good, unsent }] = jobs;
  const reported = jobs.some((job) => job.reported);
  const setsUp = !unsent && good === 0 && setupEnd !== since && now() < moment(setupEnd);
  const [tone, sign, word] = phases[station.state !== "up" ? "standing" : setsUp ? "setup" : "running"];
  return h(
    "section",
    { class: "card job running", "data-key": `running ${keyOf(jobs)}` },
    h(
      "p",
      { class: "status" },
      badge(tone, sign, reported ? word : `${word} by the plan`),
      h(
        "span",
        { class: "soft" },
        `since ${when(since)}`,
        !unsent && (setsUp ? `, until ${when(setupEnd)}` : `, planned to end ${when(end)}`),
      ),
    ),
    jobs.map((job) => h("div", { "data-key": keyOf([job]) }, about(job), counts(station, job, report))),
    h(
      "div",
      { class: "keys" },
      !reported && button("Start now", () => start(jobs, report), { icon: "play", kind: "primary" }),
      button("Finish", () => askFinish(station, jobs, report), { icon: "check", kind: reported ? "primary" : "" }),
    ),
  );
}

/**
 * @param {Station} station
 * @param {Job} job
 * @param {Reporter} report
 */
function counts(station, job, report) {
  return [
    h(
      "p",
      { class: "tally" },
      h("span", {}, h("strong", {}, number(job.good)), ` of ${number(job.quantity)} good`),
      h("span", {}, h("strong", {}, number(job.bad)), " bad"),
    ),
    h("div", { class: "track" }, h("span", { style: { width: `${Math.min(100, (100 * job.good) / (job.quantity || 1))}%` } })),
    h(
      "div",
      { class: "keys" },
      station.counter
        ? h("p", { class: "soft" }, "The machine counts the good units.")
        : button("Good", () => askCount(job, "good", report), { icon: "plus", kind: "toned good" }),
      button("Bad", () => askCount(job, "bad", report), { icon: "plus", kind: "toned bad" }),
    ),
  ];
}

/**
 * @param {Job[]} jobs
 * @param {Reporter} report
 */
function nextCard(jobs, report) {
  const setsUp = jobs[0].setup_end !== jobs[0].start;
  return h(
    "section",
    { class: "card job next", "data-key": `next ${keyOf(jobs)}` },
    h("p", { class: "status" }, badge("plain", "clock", "Next"), h("span", { class: "soft" }, plannedText(jobs[0]))),
    jobs.map((job) => h("div", {}, about(job))),
    button(jobs.length > 1 ? "Start the load" : setsUp ? "Start the setup" : "Start", () => start(jobs, report), {
      icon: "play",
      kind: "primary",
    }),
  );
}

/**
 * @param {string} name
 * @param {string} title
 * @param {HTMLElement[]} lines
 */
const section = (name, title, lines) =>
  h("section", { class: name, "data-key": name }, h("h3", {}, title), h("ol", { class: "card" }, lines));

/**
 * @param {Job[]} jobs
 * @param {string} note
 * @param {HTMLElement | false} action
 */
function line(jobs, note, action) {
  const texts = jobs.flatMap((job) => [
    h("p", {}, h("strong", {}, job.order), ` · ${amount(job)}`),
    h("p", { class: "soft" }, [job.operation, job.mold && `with ${job.mold}`, materialsText(job.materials)].filter(Boolean).join(" · ")),
  ]);
  return h("li", { "data-key": keyOf(jobs) }, h("div", {}, texts, h("p", { class: "soft" }, note)), action);
}
