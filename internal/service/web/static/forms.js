// The dialog that asks for a change, and the fields that several forms share.
/** @import { Change, Span } from "./types.js" */
/** @import { Child } from "./dom.js" */
import { make, messageOf, tryFirst } from "./changes.js";
import { h, render } from "./dom.js";
import { capital, count } from "./figures.js";
import { icon } from "./icons.js";
import { Problem, route } from "./server.js";
import { state } from "./state.js";
import { clock, fromField, MINUTE, now, toDate, toField, unit } from "./time.js";
import { button, iconButton } from "./widgets.js";

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export const field = (label, control, hint) => h("label", { class: "field" }, h("span", {}, label), control, hint && h("small", {}, hint));

/** @param {string} text */
export const note = (text) => h("p", { class: "soft note" }, text);

/**
 * @param {string[]} ids
 * @param {string} [chosen]
 */
export const options = (ids, chosen) => ids.map((id) => h("option", { value: id, selected: id === chosen }, id));

/**
 * @param {string} name
 * @param {number} [t]
 * @param {boolean} [required]
 */
export const momentInput = (name, t, required) =>
  h("input", { name, type: "datetime-local", step: unit() < MINUTE ? 1 : 60, value: t !== undefined && toField(t), required });

/**
 * Returns the moment in a field as a date for the server, or undefined if it is empty.
 * @param {HTMLInputElement} input
 */
export const dateIn = (input) => (input.value ? toDate(fromField(input.value)) : undefined);

/**
 * Returns the change that sends a reading. Its id keeps the twin from taking it for a repeat of an earlier one.
 * @param {string} title
 * @param {string[]} topic its source, kind and id
 * @param {object} payload
 * @returns {Omit<Change, "verb">}
 */
export function reading(title, topic, payload) {
  const id = crypto.getRandomValues(new Uint32Array(2)).join("-");
  return { title, method: "POST", path: `readings/${route(...topic)}`, body: { ...payload, reading_id: id } };
}

/** The source of a planner's readings about what belongs to no site. */
export const plannerSource = () => state.status?.order_source ?? "planner";

/**
 * Says why something was refused, fault by fault.
 * @param {unknown} error
 */
export function problem(error) {
  const faults = error instanceof Problem ? error.faults : [];
  const lines = faults.map(({ file, line, location, message }) =>
    h("li", {}, h("code", {}, [file, line && `line ${line}`, location].filter(Boolean).join(", ")), ` ${message}`),
  );
  return h(
    "div",
    { class: "problem" },
    icon("alert"),
    faults.length === 0
      ? h("p", {}, capital(messageOf(error)))
      : h("div", {}, h("strong", {}, `${count(faults.length, "fault")} to mend`), h("ul", {}, lines)),
  );
}

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {string} verb the label of the button that makes the change
 * @property {Child[]} fields
 * @property {() => Omit<Change, "verb">} change throws an error that says what is wrong with the fields
 * @property {boolean} [wide]
 * @property {(change: Change) => Promise<void>} [own] makes the change in the view's own way, with no trial
 */

/**
 * Asks for the details of a change, which can then be tried first or made. A trial can bring the dialog back as it was left.
 * @param {Form} form
 */
export function ask({ title, verb, fields, change, wide, own }) {
  const notice = h("div", { role: "alert" });
  const mayWrite = Boolean(own) || state.status?.may_write;

  /**
   * @param {(change: Change) => Promise<void>} send
   * @param {string} waiting
   */
  async function submit(send, waiting) {
    if (!form.reportValidity() || footer.disabled) return;
    footer.disabled = true;
    render(notice, h("p", { class: "waiting" }, waiting));
    try {
      await send({ ...change(), verb, edit: open });
      render(notice);
      dialog.close();
    } catch (error) {
      render(notice, problem(error));
    }
    footer.disabled = false;
  }

  function open() {
    document.body.append(dialog);
    dialog.showModal();
  }

  const footer = h(
    "fieldset",
    { class: "footer" },
    !own && h("span", { class: "soft" }, mayWrite ? "Trying publishes nothing." : "You may try changes, but not make them."),
    !own && state.status?.loaded && button("Try first", () => submit(tryFirst, "Repairing a copy of the plan…"), { icon: "flask" }),
    mayWrite && h("button", { type: "submit", class: "button primary" }, verb),
  );
  const form = h("form", {}, h("div", { class: "fields" }, fields), notice, footer);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (mayWrite) submit(own ?? make, "Sending…");
  });
  const close = iconButton("close", "Close", () => dialog.close());
  const dialog = h("dialog", { "aria-label": title, class: wide && "wide" }, h("h2", {}, title), form, close);
  dialog.addEventListener("close", () => dialog.open || dialog.remove());
  open();
  return { footer };
}

/**
 * The fields of a stretch of time that is not over yet.
 * @param {Span} [old]
 */
export function spanFields(old) {
  const [from, to] = [momentInput("from", old?.[0] ?? now(), true), momentInput("to", old?.[1], true)];
  /** @returns {Span} */
  function span() {
    const [start, end] = [fromField(from.value), fromField(to.value)];
    if (end <= start) throw new Error("it must end after it begins");
    if (end <= now()) throw new Error(`${clock(end)} has passed; check the date`);
    return [start, end];
  }
  return { fields: [field("From", from), field("Until", to)], span };
}
