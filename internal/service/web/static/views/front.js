/** @import { Change, Figures, Front, Objective, View } from "../types.js" */
import { isOutdated, make, tryFirst } from "../changes.js";
import { h, render } from "../dom.js";
import { count, figureTable, meaningful, objectiveNames, objectives } from "../figures.js";
import { problem } from "../forms.js";
import { frame } from "../panels/frame.js";
import { request } from "../server.js";
import { state, update } from "../state.js";
import { blank, button, dropdown } from "../widgets.js";
import { plot } from "./front-plot.js";

/**
 * The Pareto front from now on, where a planner picks the schedule to run.
 * @returns {View}
 */
export function frontView() {
  /** @type {string[]} two objectives, and a third or "" */
  let aims = [];
  /** @type {Front | undefined} */
  let front;
  let chosen = 0;
  let busy = false;
  /** @type {unknown} */
  let failure;
  const [tools, canvas, side] = [h("div", { class: "toolbar" }), h("div", { class: "plot" }), h("aside", { class: "card" })];
  new ResizeObserver(() => update()).observe(canvas);

  /** @param {() => Promise<void>} job */
  async function run(job) {
    [busy, failure] = [true, undefined];
    update();
    await job().catch((error) => (failure = error));
    busy = false;
    update();
  }

  async function search() {
    /** @type {Front} */
    const found = await request("POST", "whatif/fronts", { objectives: [...new Set(aims.filter(Boolean))] });
    [front, chosen] = [found, Math.floor(found.members.length / 2)];
  }

  /**
   * Puts a member into force. If its dates no longer hold, the front is found again.
   * @param {Change} change
   * @param {string} trial
   */
  async function adopt(change, trial) {
    try {
      await make(change, trial);
      front = undefined;
    } catch (error) {
      if (!isOutdated(error)) throw error;
      await search();
      failure = new Error(`Nothing was changed: ${error.message}. These are the trade-offs on the floor as it is now.`);
    }
  }

  /** @param {number} index */
  function choose(index) {
    chosen = index;
    update();
  }

  /**
   * @param {number} i
   * @param {string} label
   */
  function aimPicker(i, label) {
    /** @type {[string, string][]} */
    const options = objectives
      .filter((o) => o === aims[i] || !aims.includes(o))
      .map((o) => [o, o === "makespan" ? "Makespan" : objectiveNames[o]]);
    return h(
      "label",
      { class: "inline" },
      label,
      dropdown(label, i === 2 ? [["", "nothing else"], ...options] : options, aims[i], (value) => {
        aims[i] = value;
        update();
      }),
    );
  }

  function refresh() {
    if (!state.schedule) return;
    if (aims.length === 0) aims = [...firstAims(state.schedule.kpis), ""];
    render(
      tools,
      aimPicker(0, "Weigh"),
      aimPicker(1, "against"),
      aimPicker(2, "and"),
      button(busy ? "Working…" : "Find trade-offs", () => busy || run(search), { icon: "front", kind: "primary" }),
    );
    render(
      canvas,
      failure !== undefined && problem(failure),
      front
        ? plot(front, chosen, choose, canvas.clientWidth, canvas.clientHeight)
        : blank(
            "front",
            "See what one goal costs another",
            "takt looks for the schedules that no other beats on every count, from now on. Nothing changes until you pick one.",
          ),
    );
    render(side, front && memberPanel(front, chosen, run, adopt));
  }

  return {
    element: h("div", { class: "split" }, h("section", { class: "card", "aria-label": "Trade-offs" }, tools, canvas), side),
    refresh,
    wide: true,
  };
}

/**
 * Returns the plant's own objectives if it has several, else two that are likely to pull apart.
 * @param {Figures} kpis
 */
function firstAims(kpis) {
  const own = state.status?.objectives ?? [];
  const rivals = /** @type {Objective[]} */ (["tardiness", "makespan", "quality"]).filter((o) => meaningful(kpis).includes(o));
  return own.length > 1 ? own.slice(0, 2) : [rivals[0], kpis.cost || rivals.length < 2 ? "cost" : rivals[1]];
}

/**
 * @param {Front} front
 * @param {number} chosen
 * @param {(job: () => Promise<void>) => void} run
 * @param {(change: Change, trial: string) => Promise<void>} adopt
 */
function memberPanel(front, chosen, run, adopt) {
  const { kpis, moved, unscheduled, trial } = front.members[chosen];
  const leftOut = unscheduled ? `, and ${count(unscheduled, "order")} would have no place` : "";
  const title = `Schedule ${chosen + 1} of ${front.members.length}`;
  /** @type {Change} */
  const change = {
    title: `trade-off ${chosen + 1} of ${front.members.length}`,
    verb: "Run this schedule",
    method: "POST",
    path: `fronts/${front.id}/${chosen}`,
  };
  return frame(
    {
      key: "member",
      title,
      footer: [
        button("Try first", () => run(() => tryFirst(change)), { icon: "flask" }),
        state.status?.may_write && button(change.verb, () => run(() => adopt(change, trial)), { kind: "primary" }),
      ],
    },
    front.revision !== state.schedule?.revision &&
      h(
        "p",
        { class: "caution" },
        `The plan has changed since these were found, so their figures may no longer hold. Try one, or find them again.`,
      ),
    h("p", { class: "lead" }, `${moved ? count(moved, "operation") : "Nothing"} would move${leftOut}.`),
    front.members.length === 1 && h("p", { class: "soft" }, "takt found no conflict between these goals: one schedule is best in all."),
    figureTable([
      [`Revision ${front.revision}`, front.kpis],
      ["This one", kpis],
    ]),
    h("p", { class: "soft" }, "Later repairs start from the schedule that you pick, and follow the plant's own objective."),
  );
}
