/** @import { Kind, PoolResource, Span } from "../types.js" */
import { endPart } from "../actions/orders.js";
import { planOvertime, removeOvertime } from "../actions/plant.js";
import { changeEstimate, planAbsence, planDowntime, removeDowntime, reportBreakdown, reportRepair } from "../actions/resources.js";
import { h } from "../dom.js";
import { number } from "../figures.js";
import { route } from "../server.js";
import { state, update } from "../state.js";
import { activity, isSilent, lastHeard, pauseOf, resourceBadge, telemetry } from "../states.js";
import { clock, moment, now, period } from "../time.js";
import { blank, button, facts, link, meter, titledList } from "../widgets.js";
import { frame } from "./frame.js";

/**
 * Returns the resources of one kind, as the plant describes them.
 * @param {Kind} kind
 */
export function poolOf(kind) {
  return (kind === "mold" ? state.pool?.molds : state.pool?.sites.flatMap((site) => site[`${kind}s`])) ?? [];
}

/** @param {{kind: Kind, id: string}} selection */
export function resourcePanel(selection) {
  const { kind, id } = selection;
  const close = () => update({ selection: undefined });
  const view = state.twin?.[`${kind}s`].find((v) => v.id === id);
  const resource = poolOf(kind).find((r) => r.id === id);
  if (!view || !resource)
    return frame({ key: "gone", title: id, close }, blank("machine", "Not in the plant", `The plant has no such ${kind} now.`));
  const t = now();
  const ahead = state.schedule?.operations.filter((row) => row[kind] === id && row.end > t).slice(0, 8) ?? [];
  const trips = state.schedule?.moves.filter((move) => kind === "mold" && move.mold === id && move.arrive > t).slice(0, 5) ?? [];
  const services = state.schedule?.services.filter((service) => kind === "mold" && service.mold === id && service.to > t) ?? [];
  const pause = pauseOf(view);
  const values = Object.entries(view.values ?? {});
  return frame(
    {
      key: `${kind} ${id}`,
      title: id,
      label: resourceBadge(view, kind),
      close,
      footer: [
        kind === "machine" && h("a", { class: "button", href: `#${route("dispatch", id)}` }, "Dispatch list"),
        pause?.cause === "down" && button("Move the rest", () => endPart(pause), { icon: "reorder" }),
        view.state === "down" && button("Change estimate", () => changeEstimate(selection, view.until), { icon: "clock" }),
        view.state === "down"
          ? button("Report repair", () => reportRepair(selection), { icon: "wrench", kind: "primary" })
          : button("Report breakdown", () => reportBreakdown(selection), { icon: "alert" }),
      ],
    },
    isSilent(view) && h("p", { class: "caution" }, `Its device has gone silent: it was last heard ${lastHeard(view)}.`),
    view.flags?.includes("counter") &&
      h("p", { class: "caution" }, "Its counter rose faster than it can work, so that count is not believed."),
    facts([
      ["Site", view.site],
      [kind === "mold" ? "Type" : "Group", resource.group],
      ["Held by", view.machine && link({ kind: "machine", id: view.machine })],
      ["Now", activity(view)],
      ["Down since", view.since && clock(moment(view.since))],
      ["Capacity of a batch", resource.capacity && number(resource.capacity)],
      ["Working cavities", view.cavities],
      ["Shots, last count", view.shots !== undefined && number(view.shots)],
      ["Serviced every", resource.service_every && `${number(resource.service_every)} shots`],
      ["Calendar", resource.calendar],
      ["Last heard", lastHeard(view)],
      ["Used, last 24 h", meter(resource.utilisation)],
      ["Load ahead", meter(resource.load)],
    ]),
    values.length > 0 && [h("h3", {}, "Latest values"), facts(values.map(([name, value]) => [name, telemetry(value)]))],
    trips.length > 0 && [h("h3", {}, "Trips"), facts(trips.map((m) => [`${m.from} → ${m.to}`, period(m.depart, m.arrive)]))],
    titledList(
      "Services",
      "moves",
      services.map(({ from, to }) => period(from, to)),
    ),
    hours(selection, resource),
    ahead.length > 0 && [
      h("h3", {}, "Next"),
      h(
        "ol",
        { class: "next" },
        ahead.map((row) =>
          h(
            "li",
            {},
            h("span", {}, link({ kind: "order", id: row.order, operation: row.operation }), ` ${row.operation}`),
            h("span", { class: "soft" }, clock(row.start)),
          ),
        ),
      ),
    ],
  );
}

/**
 * The planned downtimes and the overtime that lie ahead, each with what a planner can do about it.
 * @param {{kind: Kind, id: string}} selection
 * @param {PoolResource} resource
 */
function hours(selection, { calendar, downtimes }) {
  const [plan, name] = selection.kind === "worker" ? [planAbsence, "Absences"] : [planDowntime, "Planned downtimes"];
  /** @type {(label: string, act: () => void) => HTMLElement} */
  const action = (label, act) => h("button", { type: "button", class: "link", onclick: () => act() }, label);
  /** @type {(title: string, add: HTMLElement, spans: Span[] | undefined, actions: (span: Span) => HTMLElement[]) => HTMLElement} */
  const section = (title, add, spans, actions) =>
    h(
      "section",
      { class: "hours" },
      h("h3", {}, title, add),
      h(
        "ul",
        { class: "moves" },
        spans?.filter(([, to]) => to > now()).map((span) => h("li", {}, period(...span), h("span", { class: "names" }, actions(span)))),
      ),
    );
  return [
    section(
      name,
      action("Plan one", () => plan(selection)),
      downtimes,
      (span) => [action("Change", () => plan(selection, span)), action("Remove", () => removeDowntime(selection, span))],
    ),
    calendar &&
      section(
        "Overtime",
        action("Plan some", () => planOvertime(calendar)),
        state.pool?.overtime[calendar],
        (span) => [action("Remove", () => removeOvertime(calendar, span))],
      ),
  ];
}
