// The forms about machines, workers and molds.
/** @import { Kind, Span } from "../types.js" */
import { h } from "../dom.js";
import { ask, dateIn, field, momentInput, note, plannerSource, reading, spanFields } from "../forms.js";
import { state } from "../state.js";
import { clock, fromField, moment, now, period, toDate } from "../time.js";

/** @typedef {{kind: Kind, id: string}} Chosen */

/** @type {Kind[]} */
const allKinds = ["machine", "worker", "mold"];

/**
 * Returns the topic of a reading about a resource.
 * @param {Chosen} resource
 */
const topicOf = ({ kind, id }) => [
  (kind !== "mold" && state.twin?.[`${kind}s`].find((v) => v.id === id)?.site) || plannerSource(),
  kind,
  id,
];

/**
 * A choice among resources.
 * @param {string} label
 * @param {Kind[]} kinds
 * @param {Chosen | undefined} chosen
 * @param {boolean} [down] offers only those that are down, or only the others
 */
function resourcePicker(label, kinds, chosen, down) {
  const all = kinds
    .flatMap((kind) => (state.twin?.[`${kind}s`] ?? []).map((view) => ({ kind, id: view.id, view })))
    .filter(
      ({ kind, id, view }) => (down ?? view.state === "down") === (view.state === "down") || (kind === chosen?.kind && id === chosen.id),
    );
  const groups = Map.groupBy(all.entries(), ([, r]) => (r.kind === "mold" ? "Molds" : `${r.view.site}: ${r.kind}s`));
  const select = h(
    "select",
    { name: "resource", required: true },
    [...groups].map(([name, members]) =>
      h(
        "optgroup",
        { label: name },
        members.map(([i, r]) => h("option", { value: i, selected: r.kind === chosen?.kind && r.id === chosen.id }, r.id)),
      ),
    ),
  );
  return { element: field(label, select, all.length === 0 && down ? "Nothing is down." : ""), picked: () => all[Number(select.value)] };
}

/** @param {Chosen} [chosen] */
export function reportBreakdown(chosen) {
  const { element, picked } = resourcePicker("Machine, worker or mold", allKinds, chosen, false);
  const repair = h("input", { name: "repair", placeholder: "not known", autocomplete: "off" });
  const reason = h("input", { name: "reason", maxlength: 100 });
  ask({
    title: "Report a breakdown",
    verb: "Report breakdown",
    fields: [element, field("Expected repair time", repair, "Such as 45m, 3 hours or 1d."), field("Reason", reason)],
    change() {
      const length = repair.value.trim() || undefined;
      if (length && /\d/.test(length) && !/[1-9]/.test(length))
        throw new Error("a repair takes some time; give a longer one, or leave it empty if it is not known");
      const payload = { state: "down", repair: length, reason: reason.value.trim() || undefined };
      return reading(`${picked().id} down${length ? ` for ${length}` : ""}`, topicOf(picked()), payload);
    },
  });
}

/** @param {Chosen} [chosen] */
export function reportRepair(chosen) {
  const { element, picked } = resourcePicker("Machine, worker or mold", allKinds, chosen, true);
  ask({
    title: "Report a repair",
    verb: "Report repair",
    fields: [element],
    change: () => reading(`${picked().id} back at work`, topicOf(picked()), { state: "up" }),
  });
}

/**
 * @param {Chosen} chosen
 * @param {string | undefined} until the estimate so far
 */
export function changeEstimate(chosen, until) {
  const back = momentInput("until", until ? moment(until) : undefined, true);
  ask({
    title: `When is ${chosen.id} back?`,
    verb: "Change estimate",
    fields: [field("Expected back", back)],
    change() {
      const t = fromField(back.value);
      if (t <= now()) throw new Error(`${clock(t)} has passed; give a later moment, or report the repair`);
      return reading(`${chosen.id} expected back ${clock(t)}`, topicOf(chosen), { state: "down", until: dateIn(back) });
    },
  });
}

/**
 * @param {string} name what the planner calls it
 * @param {string} label
 * @param {Kind[]} kinds
 * @param {Chosen} [chosen]
 * @param {Span} [old] the one to change
 */
function askDowntime(name, label, kinds, chosen, old) {
  const { element, picked } = resourcePicker(label, kinds, chosen);
  const { fields, span } = spanFields(old);
  ask({
    title: old ? `Change the ${name} of ${chosen?.id}` : `Plan ${name === "absence" ? "an" : "a"} ${name}`,
    verb: old ? `Change ${name}` : `Plan ${name}`,
    fields: [!old && h("div", { class: "note" }, element), ...fields, note("Work pauses for it, or is planned around it.")],
    change: () =>
      reading(`${name} of ${picked().id}, ${period(...span())}`, topicOf(picked()), {
        remove_downtime: old?.map(toDate),
        add_downtime: span().map(toDate),
      }),
  });
}

/** @type {(chosen?: Chosen, old?: Span) => void} */
export const planDowntime = (chosen, old) => askDowntime("downtime", "Machine or mold", ["machine", "mold"], chosen, old);

/** @type {(chosen?: Chosen, old?: Span) => void} */
export const planAbsence = (chosen, old) => askDowntime("absence", "Worker", ["worker"], chosen, old);

/**
 * @param {Chosen} chosen
 * @param {Span} span
 */
export function removeDowntime(chosen, span) {
  const name = chosen.kind === "worker" ? "absence" : "downtime";
  ask({
    title: `Remove the ${name} of ${chosen.id}?`,
    verb: `Remove ${name}`,
    fields: [note(period(...span))],
    change: () => reading(`no ${name} of ${chosen.id}, ${period(...span)}`, topicOf(chosen), { remove_downtime: span.map(toDate) }),
  });
}
