// The fields in which a planner names an addition, and says what additions cost.
import { h } from "../dom.js";
import { field, note } from "../forms.js";
import { state, update } from "../state.js";
import { DAY, HOUR, now, toWall } from "../time.js";
import { dropdown, named } from "../widgets.js";

/**
 * @typedef {"overtime" | "member" | "machine" | "mold"} AdditionKind
 * @typedef {{kind: AdditionKind, of?: string, calendars?: string[], from?: string, to?: string}} Addition
 */

/**
 * What the planner has typed, which this browser remembers. `hour` is what an hour is worth.
 * @type {Partial<Record<AdditionKind | "hour", number>>}
 */
export const costs = JSON.parse(localStorage.getItem("takt-costs") ?? "{}");

/** @param {boolean} inHours gains are counted in hours, and not in money */
export function costFields(inHours) {
  /** @type {(key: keyof typeof costs, label: string) => HTMLElement} */
  const amount = (key, label) => {
    const oninput = (/** @type {Event} */ event) => {
      const { valueAsNumber } = /** @type {HTMLInputElement} */ (event.target);
      costs[key] = valueAsNumber >= 0 ? valueAsNumber : undefined;
      localStorage.setItem("takt-costs", JSON.stringify(costs));
      update();
    };
    return field(label, h("input", { name: key, type: "number", min: 0, step: "any", value: costs[key], oninput }));
  };
  return [
    h(
      "div",
      { class: "costs" },
      amount("overtime", "An hour of overtime"),
      amount("member", "One more in a pool"),
      amount("machine", "A machine"),
      amount("mold", "A mold"),
      inHours && amount("hour", "An hour saved is worth"),
    ),
    note("Each cost but overtime is for the whole plan, like a rent. An addition with no cost is ranked as if it were free."),
  ];
}

/** The choices that the form shows; its other fields keep their own values. */
const chosen = { kind: "", of: "" };

/** Returns, for each kind of addition that the plant can take, its name and what it can be of. */
function offers() {
  const { sites = [], molds = [], pools = [], calendars = {} } = state.pool ?? {};
  const machines = sites.flatMap((site) => (site.blocking ? [] : site.machines)).filter((m) => !m.unlimited);
  const all = [
    { kind: "overtime", name: "Overtime", label: "", ids: Object.keys(calendars) },
    {
      kind: "member",
      name: "One more in a pool, or a worker",
      label: "Pool or worker",
      ids: [...pools, ...sites.flatMap((s) => s.workers)].map((r) => r.id),
    },
    { kind: "machine", name: "Another machine", label: "Like", ids: machines.map((m) => m.id) },
    { kind: "mold", name: "Another copy of a mold", label: "Mold", ids: molds.map((m) => m.id) },
  ];
  return all.filter(({ ids }) => ids.length > 0);
}

/** @param {string[]} calendars */
function overtimeFields(calendars) {
  const today = Math.floor(toWall(now()) / DAY);
  const saturday = (today + 7 - ((today + 5) % 7)) * DAY; // day 2 of 1970 was one
  /** @type {(name: string, hour: number) => HTMLElement} */
  const moment = (name, hour) =>
    h("input", { name, type: "datetime-local", required: true, value: new Date(saturday + hour * HOUR).toISOString().slice(0, 16) });
  const boxes = calendars.map((id) =>
    h("label", { class: "inline" }, h("input", { type: "checkbox", name: "calendar", value: id, checked: true }), id),
  );
  return [field("From", moment("from", 6)), field("Until", moment("to", 14)), h("fieldset", {}, h("legend", {}, "Calendars"), boxes)];
}

/**
 * @param {(addition: Addition) => void} send
 * @param {boolean} busy
 */
export function additionForm(send, busy) {
  const all = offers();
  const offer = all.find(({ kind }) => kind === chosen.kind) ?? all.at(0);
  if (!offer) return note("This plant has no calendar, pool, machine or mold to which takt could add capacity.");
  const [kind, of] = [/** @type {AdditionKind} */ (offer.kind), offer.ids.includes(chosen.of) ? chosen.of : offer.ids[0]];
  /** @param {keyof typeof chosen} key */
  const choose = (key) => (/** @type {string} */ value) => {
    chosen[key] = value;
    update();
  };
  /** @param {Event} event */
  function onclick(event) {
    event.preventDefault();
    const form = /** @type {HTMLFormElement} */ (/** @type {HTMLButtonElement} */ (event.currentTarget).form);
    const data = new FormData(form);
    const calendars = data.getAll("calendar").map(String);
    form
      .querySelector("fieldset")
      ?.querySelector("input")
      ?.setCustomValidity(calendars.length > 0 ? "" : "Tick a calendar to open.");
    if (form.reportValidity())
      send(kind === "overtime" ? { kind, calendars, from: `${data.get("from")}`, to: `${data.get("to")}` } : { kind, of });
  }
  return h(
    "form",
    { class: "addition" },
    field(
      "Add",
      dropdown(
        "Kind of addition",
        all.map((other) => [other.kind, other.name]),
        kind,
        choose("kind"),
      ),
    ),
    h(
      "div",
      { "data-key": kind },
      kind === "overtime" ? overtimeFields(offer.ids) : field(offer.label, dropdown(offer.label, offer.ids.map(named), of, choose("of"))),
    ),
    h("button", { type: "submit", class: "button", disabled: busy, onclick }, "Try it"),
  );
}
