// Uploads of orders and of a whole plant. Each shows what it would do before it counts.
/** @import { Child } from "../dom.js" */
/** @import { Objective, Profile, Table, UploadReport } from "../types.js" */
import { complain } from "../changes.js";
import { h, render } from "../dom.js";
import { count } from "../figures.js";
import { ask, dateIn, field, momentInput, problem } from "../forms.js";
import { icon } from "../icons.js";
import { Problem, request, withQuery } from "../server.js";
import { state } from "../state.js";
import { titledList } from "../widgets.js";
import { columnMatcher } from "./columns.js";
import { objectiveOptions } from "./plant.js";

/**
 * A place to drop or choose files. They are read at once, since a browser cannot read a file again once it has been saved anew.
 * @param {string} name
 * @param {string} invitation
 * @param {(files: File[]) => void} take
 */
export function dropzone(name, invitation, take) {
  const input = h("input", { name, type: "file", multiple: true, accept: ".xlsx,.csv,.yaml,.yml,.json,.fjs" });
  /** @param {FileList | null | undefined} chosen */
  async function read(chosen) {
    const files = await Promise.all([...(chosen ?? [])].map(async (file) => new File([await file.arrayBuffer()], file.name)));
    input.value = ""; // so that the same file, once mended, can be chosen again
    if (files.length > 0) take(files);
  }
  input.onchange = () => read(input.files).catch(complain);
  const hint = h("span", { class: "soft" }, "An Excel workbook, CSV files, YAML or JSON");
  const zone = h("label", { class: "dropzone" }, icon("upload"), h("strong", {}, invitation), hint, input);
  zone.ondragover = (event) => event.preventDefault();
  zone.ondrop = (event) => {
    event.preventDefault();
    read(event.dataTransfer?.files).catch(complain);
  };
  return zone;
}

/**
 * Lists what an upload adds, changes, removes and skips.
 * @param {Partial<UploadReport>} report
 */
export function uploadSummary(report) {
  const { added = [], changed = [], removed = [], finished = [], counted = [], receipts = [], skipped = [], warnings = [] } = report;
  /** @param {string} id */
  const inWords = (id) => [h("strong", {}, id), h("span", { class: "soft" }, report.details?.[id])];
  return [
    ...titledList(`Adds ${count(added.length, "order")}`, "names long", added),
    ...titledList(`Changes ${count(changed.length, "order")}`, "moves long", changed.map(inWords)),
    ...titledList(`Removes ${count(removed.length, "order")}`, "moves long", removed.map(inWords)),
    ...titledList(`Archives ${count(finished.length, "finished order")}`, "names long", finished),
    ...titledList(`Counts the stock of ${count(counted.length, "item")}`, "names long", counted),
    ...titledList(`Changes ${count(receipts.length, "receipt")}`, "names long", receipts),
    ...titledList("Skips", "warnings long", skipped),
    ...titledList("Warnings", "warnings long", warnings),
  ];
}

/**
 * @typedef {object} UploadForm
 * @property {"orders" | "plant"} what
 * @property {string} title
 * @property {string} verb
 * @property {HTMLElement[]} fields a change of any of them tries the files again
 * @property {() => Record<string, string | undefined>} query
 * @property {(report: UploadReport | undefined, error: unknown) => boolean} [adapt] fits the fields to an answer,
 *   and reports whether that changed the query
 * @property {File[]} [files] chosen already
 */

/** @param {UploadForm} form */
function askUpload({ what, title, verb, fields, query, adapt, files = [] }) {
  /** @type {object | undefined} */
  let profile;
  /** @type {{path: string, body: FormData} | undefined} the request whose outcome is on show */
  let shown;
  let attempts = 0;
  const [faults, columns, outcome] = ["alert", undefined, "status"].map((role) => h("div", { class: "note", role }));

  async function preview() {
    if (files.length === 0) return;
    const attempt = ++attempts;
    const names = files.map((file) => file.name).join(", ");
    const sent = { path: withQuery(what, query()), body: new FormData() };
    for (const file of files) sent.body.append("file", file);
    if (profile) sent.body.append("profile", JSON.stringify(profile));
    [shown, footer.disabled] = [undefined, true];
    render(outcome, h("p", { class: "waiting" }, `Reading ${names}…`));
    /** @type {{report?: UploadReport, error?: unknown}} */
    const { report, error } = await request("POST", withQuery(`whatif/${sent.path}`, { plan: "false" }), sent.body).then(
      (answer) => ({ report: answer }),
      (refusal) => ({ error: refusal }),
    );
    if (attempt !== attempts) return;
    if (adapt?.(report, error)) return preview();
    [shown, footer.disabled] = [report && sent, !report];
    render(faults, !report && refused(error));
    render(outcome, report && [h("p", { class: "lead" }, names), ...outcomeOf(report)]);
    /** @type {{tables?: Table[], profile?: Profile}} */
    const { tables = [], profile: used = {} } = report ?? (error instanceof Problem ? error : {});
    const match = (/** @type {object} */ matched) => {
      profile = matched;
      preview();
    };
    if (report || tables.length > 0 || !profile)
      render(columns, columnMatcher(tables, used, !report || profile !== undefined, match), profile && remembered());
  }

  const zone = dropzone(what, "Drop files here, or choose them", (chosen) => {
    if (chosen.map((file) => file.name).join() !== files.map((file) => file.name).join()) profile = undefined;
    files = chosen;
    preview();
  });
  for (const element of fields) element.addEventListener("change", preview);
  const { footer } = ask({
    title,
    verb,
    wide: true,
    fields: [zone, ...fields, faults, columns, outcome],
    change() {
      if (!shown) throw new Error("choose a file first");
      return { title: `${what} from ${files.map((file) => file.name).join(", ")}`, method: "PUT", ...shown };
    },
  });
  footer.disabled = true;
  preview();
}

const remembered = () =>
  h("p", { class: "soft" }, "takt saves this matching as a profile, and uses it for each file with the same headers.");

/**
 * @param {UploadReport} report
 * @returns {Child[]}
 */
const outcomeOf = (report) => [
  report.added.length + report.changed.length + report.removed.length === 0 && h("p", {}, "It adds, changes and removes no order."),
  ...uploadSummary(report),
];

/**
 * @param {unknown} error
 * @returns {Child[]}
 */
const refused = (error) => [
  problem(error),
  error instanceof Problem && error.status === 422 && h("p", { class: "soft" }, "Mend the file and choose it again, or match its columns."),
];

const asOfField = () => {
  const input = momentInput("as_of");
  return { input, element: field("Progress in the file is as of", input, "Empty: the file's start, or now.") };
};

export function uploadOrders() {
  const mode = h(
    "select",
    { name: "mode" },
    h("option", { value: "merge" }, "stay as they are"),
    h("option", { value: "replace" }, "are closed, if a file brought them"),
  );
  const asOf = asOfField();
  askUpload({
    what: "orders",
    title: "Upload orders",
    verb: "Take orders",
    fields: [field("Open orders that the file lacks", mode), asOf.element],
    query: () => ({ mode: mode.value, as_of: dateIn(asOf.input) }),
  });
}

/** @param {File[]} [files] */
export function uploadPlant(files) {
  const loaded = state.status?.loaded;
  const objective = h("select", { name: "objective" });
  const start = h(
    "select",
    { name: "start" },
    h("option", { value: "" }, "choose…"),
    h("option", { value: "afresh" }, "Start afresh, and forget what has happened"),
    h("option", { value: "keep" }, "Keep the twin, and its start"),
  );
  const [aim, restart, asOf] = [field("Plan so as to", objective), field("This plant starts before the twin", start), asOfField()];
  [aim.hidden, restart.hidden, asOf.element.hidden] = [true, true, !loaded];
  let chosen = false;
  objective.onchange = () => (chosen = true);
  askUpload({
    what: "plant",
    title: "Upload a plant",
    verb: loaded ? "Replace plant" : "Load plant",
    files,
    fields: [aim, asOf.element, restart],
    query: () => ({ objective: objective.value, start: start.value, as_of: dateIn(asOf.input) }),
    adapt(report, error) {
      if (error instanceof Problem && error.type === "urn:takt:earlier-start") restart.hidden = false;
      if (!report || chosen) return false;
      const before = objective.value;
      render(objective, objectiveOptions(suggestedObjectives(report)));
      aim.hidden = false;
      return objective.value !== (before || report.objectives?.join());
    },
  });
}

/**
 * Returns the file's own objectives, or else the twin's, or else the one that suits the file.
 * @param {UploadReport} report
 * @returns {Objective[]}
 */
const suggestedObjectives = ({ objectives, due_dates: dueDates }) =>
  objectives ?? (state.status?.loaded ? state.status.objectives : [dueDates ? "tardiness" : "makespan"]);
