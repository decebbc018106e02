// Makes changes, tries them first, and puts revisions on show.
/** @import { Change, Comparison, Head, Trial } from "./types.js" */
/** @import { Child } from "./dom.js" */
import { h, render } from "./dom.js";
import { count } from "./figures.js";
import { icon } from "./icons.js";
import { fetchAll } from "./live.js";
import { complete, getSchedule, Problem, request } from "./server.js";
import { state, update } from "./state.js";
import { button, iconButton, toast } from "./widgets.js";

/** @param {Change} change */
export async function make(change) {
  const { warnings = [] } = await request(change.method, change.path, change.body);
  update({ comparison: undefined });
  fetchAll();
  if (warnings.length === 0) toast(`Done: ${change.title}`);
  else
    dialog(`Loaded, with ${count(warnings.length, "warning")}`, [
      h(
        "ul",
        { class: "warnings" },
        warnings.map((/** @type {string} */ w) => h("li", {}, w)),
      ),
    ]);
}

/**
 * Shows on the chart what a change would lead to. Nothing is published.
 * @param {Change} change
 */
export async function tryFirst(change) {
  const before = state.schedule;
  /** @type {Trial} */
  const trial = await request("POST", `whatif/${change.path}`, change.body);
  compare({ ...trial, schedule: complete(trial.schedule), before, change });
}

/**
 * Shows a revision on the chart, with what it moved.
 * @param {Head} head
 */
export async function showRevision(head) {
  const [schedule, before] = await Promise.all(
    [head.revision, head.revision - 1].map((n) => (n ? getSchedule(`schedules/${n}`) : undefined)),
  );
  if (!schedule) throw new Problem(`Revision ${head.revision} is no longer kept.`, 404);
  compare({ head, schedule, before });
}

/** @param {Comparison} comparison */
function compare(comparison) {
  update({ comparison, selection: undefined });
  location.hash = "plan";
  scrollTo(0, 0); // on a phone the feed lies below the chart
}

/** @param {unknown} error */
export function complain(error) {
  toast(error instanceof Error ? error.message : String(error));
}

/**
 * Says why something was refused, fault by fault.
 * @param {unknown} error
 */
export function problem(error) {
  const faults = error instanceof Problem ? error.faults : [];
  return h(
    "div",
    { class: "problem" },
    icon("alert"),
    faults.length === 0
      ? h("p", {}, error instanceof Error ? error.message : String(error))
      : h(
          "div",
          {},
          h("strong", {}, `${count(faults.length, "fault")} to mend`),
          h(
            "ul",
            {},
            faults.map((f) => h("li", {}, f.location && h("code", {}, f.location), ` ${f.message}`)),
          ),
        ),
  );
}

/**
 * Opens a dialog, which goes away when it is closed.
 * @param {string} title
 * @param {Child[]} content
 */
export function dialog(title, content) {
  const element = h(
    "dialog",
    { "aria-label": title },
    h("h2", {}, title),
    content,
    iconButton("close", "Close", () => element.close()),
  );
  element.addEventListener("close", () => element.remove());
  document.body.append(element);
  element.showModal();
  return element;
}

/**
 * Asks for the details of a change, which can then be tried first or made.
 * @param {{title: string, verb: string, fields: Child[], change: () => Omit<Change, "verb">}} form
 */
export function ask({ title, verb, fields, change }) {
  const notice = h("div", { role: "alert" });
  const mayWrite = state.status?.may_write;

  /**
   * @param {(change: Change) => Promise<void>} send
   * @param {string} waiting
   */
  async function submit(send, waiting) {
    if (!form.reportValidity() || footer.disabled) return;
    footer.disabled = true;
    render(notice, h("p", { class: "waiting" }, waiting));
    try {
      await send({ ...change(), verb });
      element.close();
    } catch (error) {
      render(notice, problem(error));
    }
    footer.disabled = false;
  }

  const footer = h(
    "fieldset",
    { class: "footer" },
    h("span", { class: "soft" }, mayWrite ? "Trying publishes nothing." : "You may try changes, but not make them."),
    button("Try first", () => submit(tryFirst, "Repairing a copy of the plan…"), { icon: "flask" }),
    mayWrite && h("button", { type: "submit", class: "button primary" }, verb),
  );
  const form = h("form", {}, h("div", { class: "fields" }, fields), notice, footer);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (mayWrite) submit(make, "Sending…");
  });
  const element = dialog(title, [form]);
}
