// The forms about the plant and its schedule as a whole.
/** @import { Objective, Span } from "../types.js" */
import { h, render } from "../dom.js";
import { some } from "../figures.js";
import { ask, field, note, options, plannerSource, reading, spanFields } from "../forms.js";
import { state } from "../state.js";
import { now, period, toDate } from "../time.js";

/** @type {Record<Objective, string>} */
const aims = {
  tardiness: "Keep due dates (tardiness)",
  makespan: "Finish early (makespan)",
  cost: "Spend little (cost)",
  profit: "Earn most (profit)",
  quality: "Use the best machines (quality)",
};

/**
 * Options for an objective. Several that are in force together are offered as one.
 * @param {Objective[]} chosen
 */
export const objectiveOptions = (chosen) => [
  chosen.length > 1 && h("option", { value: chosen.join(), selected: true }, chosen.join(" and ")),
  ...Object.entries(aims).map(([value, text]) => h("option", { value, selected: value === chosen.join() }, text)),
];

export function changeObjective() {
  const select = h("select", { name: "objective" }, objectiveOptions(state.status?.objectives ?? []));
  ask({
    title: "Change the objective",
    verb: "Change objective",
    fields: [field("Plan so as to", select), note("takt reorders for it now, and after each event from now on.")],
    change: () => reading(`objective ${select.value}`, [plannerSource(), "plant", "objective"], { objective: select.value.split(",") }),
  });
}

/** @param {string} [calendar] */
export function planOvertime(calendar) {
  const select = h("select", { name: "calendar", required: true }, options(Object.keys(state.pool?.calendars ?? {}), calendar));
  const users = note("");
  const { fields, span } = spanFields();
  select.onchange = () => {
    const resources = state.pool?.sites.flatMap((site) => [...site.machines, ...site.workers]) ?? [];
    const planned = (state.pool?.overtime[select.value] ?? []).filter(([, to]) => to > now()).map((extra) => period(...extra));
    render(
      users,
      `It opens ${some(resources.filter((r) => r.calendar === select.value).map((r) => r.id)) || "no machine or worker"}.`,
      planned.length > 0 && ` Planned already: ${planned.join("; ")}.`,
    );
  };
  select.dispatchEvent(new Event("change"));
  ask({
    title: "Plan overtime",
    verb: "Plan overtime",
    fields: [h("div", { class: "note" }, field("Calendar", select)), ...fields, users],
    change: () =>
      reading(`overtime on ${select.value}, ${period(...span())}`, [plannerSource(), "calendar", select.value], {
        add_extra: span().map(toDate),
      }),
  });
}

/**
 * @param {string} calendar
 * @param {Span} span
 */
export function removeOvertime(calendar, span) {
  ask({
    title: `Remove the overtime on ${calendar}?`,
    verb: "Remove overtime",
    fields: [note(`${period(...span)}, for all that follows this calendar.`)],
    change: () =>
      reading(`no overtime on ${calendar}, ${period(...span)}`, [plannerSource(), "calendar", calendar], {
        remove_extra: span.map(toDate),
      }),
  });
}

/** @param {number} revision */
export function restoreRevision(revision) {
  ask({
    title: `Restore revision ${revision}?`,
    verb: "Restore",
    fields: [note("Its queues go into force again, as a new revision. What has happened since stays, and delays them where it must.")],
    change: () => ({ title: `revision ${revision} restored`, method: "POST", path: `schedules/${revision}/restore` }),
  });
}
