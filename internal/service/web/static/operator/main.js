// The page at the machine.
/** @import { Child } from "../dom.js" */
/** @import { Deed, Kept, Report, Station } from "./types.js" */
import { byId, h, render } from "../dom.js";
import { capital, count } from "../figures.js";
import { icon } from "../icons.js";
import { update, watch } from "../state.js";
import { followTheme } from "../theme.js";
import { MINUTE, timeOfDay } from "../time.js";
import { userMenu } from "../user.js";
import { badge, blank, button } from "../widgets.js";
import { instant, plantTime } from "./clock.js";
import { foresee } from "./foresee.js";
import { keepInTouch, known } from "./link.js";
import { forget, keep, keptReports, post } from "./outbox.js";
import { stationScreen } from "./station.js";
import { reportText, when } from "./words.js";

/** After a report the buttons rest for a moment, since a double tap would hit the one that has taken its place. */
let resting = false;

/** @param {Deed} deed */
function submit(deed) {
  if (resting || !known.sync) return;
  try {
    post(deed, known.site, known.machine, known.sync);
  } catch {
    known.notes.push("This report was not made, since the browser has no room to keep it. Clear its data, or use another one.");
  }
  resting = true;
  setTimeout(() => {
    resting = false;
    update();
  }, 500);
  update();
  keepInTouch();
}

/**
 * A kept report, with the time that it is likely to get.
 * @param {Kept} kept
 * @returns {Report}
 */
const dated = ({ report, made, sync }) => ({ at: new Date(plantTime(made, sync)).toISOString(), ...report });

const mayReport = () => known.me?.role !== "viewer";

/** @param {Record<string, string>} place */
const addressOf = (place) => `operator?${new URLSearchParams(place)}`;

function header() {
  const { site, machine, sync, me } = known;
  return [
    machine &&
      h("a", { class: "button square", href: addressOf({ site }), title: "All machines", "aria-label": "All machines" }, icon("list")),
    h(
      "div",
      { class: "title" },
      h("h1", {}, machine || site || "At the machine"),
      h("small", {}, [machine && site, me?.name].filter(Boolean).join(" · ")),
    ),
    !machine && me && userMenu(update), // not at the machine, where a wrong tap would sign out
    machine && sync && h("time", {}, timeOfDay(plantTime(instant(), sync) / MINUTE)),
  ];
}

/**
 * @param {string} tone
 * @param {string} key
 * @param {(Child | Child[])[]} content
 */
const notice = (tone, key, ...content) => h("div", { class: `notice ${tone}`, "data-key": key }, ...content);

/** @param {Kept[]} kept */
function notices(kept) {
  const { problem, notes } = known;
  const waiting = kept.filter((one) => !one.refusal).length;
  const held = waiting > 0 && ` ${count(waiting, "report")} ${waiting === 1 ? "is" : "are"} kept on this device, to be sent later.`;
  const lost = problem && (problem.status === 0 || problem.status >= 500);
  return [
    lost && notice("warn", "lost", h("p", {}, h("strong", {}, "No connection to takt."), held || " You can go on reporting.")),
    problem?.status === 401 &&
      notice(
        "warn",
        "login",
        h("p", {}, h("strong", {}, "Your login has run out."), held),
        button("Sign in", () => location.reload()),
      ),
    problem && !lost && problem.status !== 401 && notice("bad", "problem", h("p", {}, `${capital(problem.message)}.`, held)),
    !mayReport() && notice("info", "viewer", h("p", {}, "You may look, but not report.")),
    kept.filter((one) => one.refusal).map(refusalNotice),
    notes.length > 0 &&
      notice(
        "info",
        "notes",
        notes.map((note) => h("p", {}, note)),
        button("OK", () => {
          known.notes = [];
          update();
        }),
      ),
  ];
}

/** @param {Kept} kept */
function refusalNotice(kept) {
  const report = dated(kept);
  return notice(
    "bad refused",
    report.id,
    h("p", {}, h("strong", {}, "Refused: "), `${reportText(report)} on ${kept.machine} at ${when(report.at ?? "")}.`),
    h("p", {}, `${kept.refusal}.`),
    h(
      "div",
      { class: "keys" },
      button("Send again", () => {
        keep({ ...kept, refusal: undefined });
        keepInTouch();
      }),
      button("Discard", () => {
        forget(kept);
        update();
      }),
    ),
  );
}

/** @param {Station} station */
function machineLink({ site, machine, state, jobs }) {
  const [running, next] = ["running", "planned"].map((wanted) => jobs.filter((job) => job.state === wanted).map((job) => job.order));
  return h(
    "a",
    { class: "card place", href: addressOf({ site, machine }), "data-key": machine },
    h("div", {}, h("strong", {}, machine), h("p", { class: "soft" }, running.join(", ") || (next[0] ? `Next: ${next[0]}` : "No work"))),
    state === "down" && badge("bad", "wrench", "Down"),
    state === "paused" && badge("warn", "pause", "Paused"),
    state === "up" && running.length > 0 && badge("good", "play", "Running"),
  );
}

function chooser() {
  if (known.stations) return known.stations.machines.map(machineLink);
  if (known.site || known.sites.length === 0) return !known.problem && blank("clock", "Loading", "");
  return known.sites.map((site) => h("a", { class: "card place", href: addressOf({ site }) }, h("strong", {}, site)));
}

/**
 * @param {Report} last
 * @param {boolean} unsent
 */
function undoBar(last, unsent) {
  return [
    h("p", {}, h("strong", {}, reportText(last)), h("small", {}, `${when(last.at ?? "")} · ${unsent ? "not sent yet" : "sent"}`)),
    button("Undo", () => submit({ action: "undo", undo: last.id }), { icon: "undo", disabled: resting }),
  ];
}

function draw() {
  const kept = keptReports();
  document.title = `${known.machine || "At the machine"} · takt`;
  render(byId("header"), ...header());
  render(byId("banner"), ...notices(kept));
  if (!known.machine || !known.stations) return render(byId("view"), chooser());
  const waiting = kept.filter((one) => !one.refusal && one.machine === known.machine).map(dated);
  const { station, history } = foresee(known.stations.machines[0], waiting);
  const last = history.at(-1);
  render(byId("view"), h("fieldset", { disabled: resting || !mayReport() }, ...stationScreen(station, submit)));
  render(byId("undo"), last && mayReport() && undoBar(last, waiting.includes(last)));
}

watch(draw);
followTheme();
addEventListener("online", keepInTouch);
addEventListener("storage", () => update());
document.addEventListener("visibilitychange", keepInTouch);
keepInTouch();
