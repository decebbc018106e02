// The questions that a button asks before it reports.
/** @import { Child } from "../dom.js" */
/** @import { Deed, Job, Station } from "./types.js" */
import { h, render } from "../dom.js";
import { number } from "../figures.js";
import { button, iconButton, segments } from "../widgets.js";

/** @typedef {(deed: Deed) => void} Reporter */

/**
 * Opens a dialog. Its content gets a reporter that also closes it.
 * @param {string} title
 * @param {Reporter} report
 * @param {(answer: Reporter) => (Child | Child[])[]} content
 */
function ask(title, report, content) {
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() });
  const heading = h(
    "header",
    {},
    h("h2", {}, title),
    iconButton("close", "Cancel", () => dialog.close()),
  );
  const answer = (/** @type {Deed} */ deed) => {
    if (!dialog.open) return; // a second press, before it has gone
    dialog.close();
    report(deed);
  };
  // It rests at first, or the second half of a double tap would answer it.
  const body = h("fieldset", { disabled: true }, heading, ...content(answer));
  setTimeout(() => (body.disabled = false), 350);
  dialog.append(body);
  document.body.append(dialog);
  dialog.showModal();
}

/** @param {() => void} action */
const onSubmit = (action) => (/** @type {Event} */ event) => {
  event.preventDefault();
  action();
};

/** @param {Job} job */
export const nameOf = ({ order, operation }) => ({ order, operation });

/**
 * Reads a typed number of units. "1,200" and "1.200" are thousands to some and fractions to others, so they are no number.
 * @param {string} text
 */
const unitsIn = (text) => (/^\d{1,9}([.,]\d\d?)?$/.test(text.trim()) ? Number(text.replace(",", ".")) : NaN);

/**
 * @param {Job} job
 * @param {"good" | "bad"} kind
 * @param {Reporter} report
 */
export function askCount(job, kind, report) {
  ask(`${kind === "good" ? "Good" : "Bad"} units of ${job.order}`, report, (answer) => {
    const input = h("input", { name: "units", inputmode: "decimal", autocomplete: "off", placeholder: "0", oninput: () => preview() });
    const [outcome, submit] = [h("p", { role: "status" }), h("button", { class: "button primary" })];
    function preview() {
      const units = input.value.trim() ? unitsIn(input.value) : 0;
      const total = job[kind] + units;
      const tooMany = kind === "good" && total > job.quantity;
      outcome.className = Number.isNaN(units) || tooMany ? "caution" : "soft";
      if (Number.isNaN(units)) render(outcome, "Type digits only, such as 1200.");
      else if (tooMany) render(outcome, `That makes ${number(total)}, which is more than the ${number(job.quantity)} to make.`);
      else render(outcome, `That makes ${number(total)} ${kind === "good" ? `of ${number(job.quantity)}` : "bad"} in all.`);
      submit.disabled = !(units > 0);
      render(submit, units > 0 ? `Add ${number(units)} ${kind}` : "Add");
    }
    const steps = [1, 10, 100].map((step) =>
      button(`+${step}`, () => {
        input.value = String(Math.round(((unitsIn(input.value) || 0) + step) * 100) / 100);
        preview();
      }),
    );
    preview();
    const onsubmit = onSubmit(() => answer({ action: "count", jobs: [{ ...nameOf(job), [kind]: unitsIn(input.value) }] }));
    return [h("form", { onsubmit }, h("label", {}, "Since the last count", input), h("div", { class: "keys" }, steps), outcome, submit)];
  });
}

/**
 * An answer with what follows from it.
 * @param {string} label
 * @param {string} effect
 * @param {() => void} onclick
 */
const choice = (label, effect, onclick) =>
  h("button", { type: "button", class: "button choice", onclick }, h("strong", {}, label), h("span", { class: "soft" }, effect));

/**
 * Asks how a job ends, or all the jobs of an oven's load.
 * @param {Station} station
 * @param {Job[]} jobs
 * @param {Reporter} report
 */
export function askFinish(station, jobs, report) {
  const sum = (/** @type {(job: Job) => number} */ of) => jobs.reduce((total, job) => total + of(job), 0);
  // Where no good units were counted, the job is taken to have made its quantity once, the bad ones included.
  const uncounted = (/** @type {Job} */ job) => (job.good === 0 && (job.bad > 0 || jobs.length > 1) ? job.quantity - job.bad : 0);
  const rest = (/** @type {Job} */ job) => (station.counter ? 0 : Math.max(uncounted(job), 0));
  const [quantity, counted, good] = [sum((job) => job.quantity), sum((job) => job.good), sum((job) => job.good + rest(job))];
  ask(jobs.length > 1 ? "Finish the load" : `Finish ${jobs[0].order}`, report, (answer) => [
    (!station.counter || counted === 0 || counted >= quantity) &&
      choice(`All ${number(quantity)} are made`, "The job is complete.", () => answer({ action: "finish", jobs: jobs.map(nameOf) })),
    good > 0 &&
      good < quantity &&
      choice(`Finish short, with ${number(good)}`, `The other ${number(quantity - good)} will not be made.`, () =>
        answer({ action: "finish", jobs: jobs.map((job) => ({ ...nameOf(job), good: rest(job) })) }),
      ),
    counted < quantity &&
      choice(`Stop for now, at ${number(counted)}`, `takt plans the other ${number(quantity - counted)} afresh.`, () =>
        answer({ action: "stop", jobs: jobs.map(nameOf) }),
      ),
  ]);
}

const stops = {
  pause: {
    title: "Why does it pause?",
    reasons: ["Break", "No material", "No operator", "Quality check", "Cleaning", "Adjustment"],
    lengths: { "10m": "10", "30m": "30", "1h": "60" },
  },
  breakdown: {
    title: "What is broken?",
    reasons: ["Mechanical", "Electrical", "Hydraulic", "Mold or tool", "Controls", "Not known yet"],
    lengths: { "1h": "60", "4h": "240", "1 day": "1440" },
  },
};

/**
 * Asks for the reason of a pause or a breakdown, and how long it will last.
 * @param {"pause" | "breakdown"} action
 * @param {Reporter} report
 */
export function askReason(action, report) {
  const { title, reasons, lengths } = stops[action];
  ask(title, report, (answer) => {
    let minutes = "";
    const picker = h("div", {});
    /** @type {[string, string][]} */
    const options = Object.entries({ "Not sure": "", ...lengths }).map(([label, value]) => [value, label]);
    const choose = (/** @type {string} */ value) => render(picker, segments("For how long", options, (minutes = value), choose));
    choose("");
    const because = (/** @type {string} */ reason) => answer({ action, reason, minutes: Number(minutes) || undefined });
    const other = h("input", {
      name: "reason",
      maxlength: 100,
      required: true,
      placeholder: "Another reason",
      "aria-label": "Another reason",
    });
    return [
      h("p", { class: "soft" }, "For about how long?"),
      picker,
      h(
        "div",
        { class: "keys two" },
        reasons.map((reason) => button(reason, () => because(reason))),
      ),
      h(
        "form",
        { class: "other", onsubmit: onSubmit(() => because(other.value.trim())) },
        other,
        h("button", { class: "button" }, "Report"),
      ),
    ];
  });
}
