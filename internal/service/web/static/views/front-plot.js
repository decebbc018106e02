// Draws a Pareto front: a dot for each schedule, and a diamond for the one that was in force.
/** @import { Figures, Front, Member, Objective } from "../types.js" */
import { svg } from "../dom.js";
import { figure, number, objectiveNames } from "../figures.js";
import { roundMoments, roundStep } from "../time.js";

/**
 * Returns the place of a value on an axis, and round values to label.
 * @param {Objective} objective
 * @param {Figures[]} all
 * @param {number} from pixel
 * @param {number} to pixel
 */
function axis(objective, all, from, to) {
  const values = all.map((figures) => figures[objective]);
  const pad = (Math.max(...values) - Math.min(...values)) * 0.08 || Math.abs(values[0]) * 0.05 || 1;
  const [low, high] = [Math.min(...values) - pad, Math.max(...values) + pad];
  const least = (high - low) / Math.max(3, Math.abs(to - from) / (to > from ? 130 : 70));
  const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(least))).find((n) => n >= least) ?? least;
  const ticks =
    objective === "makespan"
      ? roundMoments(low, high, roundStep(least))
      : Array.from({ length: Math.floor((high - low) / step) + 2 }, (_, i) => (Math.floor(low / step) + i) * step);
  return {
    at: (/** @type {number} */ value) => from + ((value - low) / (high - low)) * (to - from),
    ticks: ticks.filter((t) => t >= low && t <= high),
  };
}

/**
 * @param {Front} front
 * @param {number} chosen
 * @param {(index: number) => void} choose
 * @param {number} width
 * @param {number} height
 */
export function plot(front, chosen, choose, width, height) {
  const current = front.kpis;
  const [across, up, third] = front.objectives;
  const all = [current, ...front.members.map((m) => m.kpis)];
  const [left, right, top, bottom] = [up === "makespan" ? 130 : 80, width - 36, 48, height - 64];
  const x = axis(across, all, left, right);
  const y = axis(up, all, bottom, top);
  const size = third && axis(third, all, 5, 13);
  /** @param {Objective} o */
  const caption = (o) => `${objectiveNames[o]} (${o === "profit" ? "more" : o === "makespan" ? "earlier" : "less"} is better)`;
  const points = front.members
    .map(({ kpis }, index) => ({ index, kpis, cx: x.at(kpis[across]), cy: y.at(kpis[up]) }))
    .sort((a, b) => a.cx - b.cx);
  /** @param {KeyboardEvent} event */
  const onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    const next = step && points[points.findIndex((p) => p.index === chosen) + step];
    if (next) choose(next.index);
    if (step) event.preventDefault();
  };
  const [cx, cy] = [x.at(current[across]), y.at(current[up])];
  return svg(
    "svg",
    {
      width,
      height,
      tabindex: 0,
      role: "listbox",
      "aria-label": "Schedules of the front",
      "aria-activedescendant": `member-${chosen}`,
      onkeydown,
    },
    x.ticks.map((t) =>
      svg(
        "g",
        {},
        svg("path", { class: "grid", d: `M${x.at(t)} ${top}V${bottom}` }),
        svg("text", { x: x.at(t), y: bottom + 20, "text-anchor": "middle" }, figure(across, t)),
      ),
    ),
    y.ticks.map((t) =>
      svg(
        "g",
        {},
        svg("path", { class: "grid", d: `M${left} ${y.at(t)}H${right}` }),
        svg("text", { x: left - 10, y: y.at(t) + 4, "text-anchor": "end" }, figure(up, t)),
      ),
    ),
    svg("text", { class: "caption", x: right, y: height - 18, "text-anchor": "end" }, caption(across)),
    svg("text", { class: "caption", x: 20, y: 28 }, caption(up), third && `; larger dots have more ${third}`),
    !third && svg("polyline", { class: "edge", points: points.map((p) => `${p.cx},${p.cy}`).join(" ") }),
    svg("path", { class: "current", d: `M${cx} ${cy - 13}l13 13-13 13-13-13Z` }),
    svg(
      "text",
      { class: "caption", x: cx + (cx > right - 80 ? -18 : 18), y: cy - 10, "text-anchor": cx > right - 80 ? "end" : "start" },
      `Revision ${front.revision}`,
    ),
    points.map(({ index, kpis, ...centre }) =>
      svg(
        "circle",
        {
          id: `member-${index}`,
          class: "member",
          role: "option",
          "aria-selected": index === chosen,
          ...centre,
          r: (size ? size.at(kpis[third]) : 7) + (index === chosen ? 2 : 0),
          onclick: () => choose(index),
        },
        svg("title", {}, describe(front.objectives, front.members[index])),
      ),
    ),
  );
}

/**
 * @param {Objective[]} objectives
 * @param {Member} member
 */
function describe(objectives, { kpis, moved }) {
  const figures = objectives.map((o) => `${objectiveNames[o]} ${figure(o, kpis[o])}`);
  return `${figures.join(", ")}; ${number(moved)} moved`;
}
