/** @import { Kind } from "../types.js" */
import { reportBreakdown, reportRepair } from "../actions.js";
import { h } from "../dom.js";
import { route } from "../server.js";
import { state, update } from "../state.js";
import { clock, moment, now, period } from "../time.js";
import { activity, blank, button, facts, lastHeard, link, meter, resourceBadge, telemetry } from "../widgets.js";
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
  const values = Object.entries(view.values ?? {});
  return frame(
    {
      key: `${kind} ${id}`,
      title: id,
      label: resourceBadge(view, kind),
      close,
      footer: [
        kind === "machine" && h("a", { class: "button", href: `#${route("dispatch", id)}` }, "Dispatch list"),
        view.state === "down"
          ? button("Report repair", () => reportRepair(selection), { icon: "wrench", kind: "primary" })
          : button("Report breakdown", () => reportBreakdown(selection), { icon: "alert" }),
      ],
    },
    facts([
      ["Site", view.site],
      [kind === "mold" ? "Type" : "Group", resource.group],
      ["Held by", view.machine && link({ kind: "machine", id: view.machine })],
      ["Now", activity(view)],
      ["Down since", view.since && clock(moment(view.since))],
      ["Calendar", resource.calendar],
      ["Last heard", lastHeard(view)],
      ["Used, last 24 h", meter(resource.utilisation)],
      ["Load ahead", meter(resource.load)],
    ]),
    values.length > 0 && [h("h3", {}, "Latest values"), facts(values.map(([name, value]) => [name, telemetry(value)]))],
    trips.length > 0 && [h("h3", {}, "Trips"), facts(trips.map((m) => [`${m.from} → ${m.to}`, period(m.depart, m.arrive)]))],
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
