/** @import { SharedPool } from "../types.js" */
import { h } from "../dom.js";
import { number } from "../figures.js";
import { state, update } from "../state.js";
import { now } from "../time.js";
import { blank, facts, link, meter, titledList } from "../widgets.js";
import { frame } from "./frame.js";

/** @param {SharedPool} pool */
export function useNow({ use }) {
  const t = now();
  const [, used, size] = use.findLast(([from]) => from <= t) ?? [0, 0, 0];
  return `${number(used)} of ${number(size)}`;
}

/**
 * Capacity that work shares, such as the operators of a shift.
 * @param {string} id
 */
export function poolPanel(id) {
  const close = () => update({ selection: undefined });
  const pool = state.pool?.pools.find((p) => p.id === id);
  if (!pool) return frame({ key: "gone", title: id, close }, blank("machine", "Not in the plant", "The plant has no such pool now."));
  return frame(
    { key: `pool ${id}`, title: id, close },
    h("p", { class: "soft" }, "A pool: work shares it without naming who does what."),
    facts([
      ["In use now", useNow(pool)],
      ["Load ahead", meter(pool.load)],
    ]),
    titledList(
      "Members",
      "names",
      (pool.members ?? []).map((member) => link({ kind: "worker", id: member })),
    ),
  );
}
