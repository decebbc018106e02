/** @import { Comparison, Order, Selection, View } from "../types.js" */
/** @import { Board, Grouping, Lane } from "../gantt/lanes.js" */
import { h, render } from "../dom.js";
import { Chart } from "../gantt/chart.js";
import { listen } from "../gantt/input.js";
import { buildBoard } from "../gantt/lanes.js";
import { icon } from "../icons.js";
import { comparisonTitle } from "../panels/comparison.js";
import { remember, state, update } from "../state.js";
import { moment } from "../time.js";
import { blank, button, iconButton, searchBox, segments, siteFilter } from "../widgets.js";

/**
 * The live Gantt chart, or a comparison in its place.
 * @returns {View}
 */
export function planView() {
  /** @type {Grouping} */
  let by = "machine";
  const chart = new Chart();
  listen(chart);
  const search = searchBox("Search the plan");
  const [tools, notice, empty, legend] = [
    h("div", { class: "tools" }),
    h("div"),
    h("div", { class: "overlay" }),
    h("ul", { class: "legend", "aria-label": "Legend" }),
  ];
  chart.element.append(empty);

  const board = remember(buildBoard);
  // The states of orders change with the clock, and the chart shows none of them. It need not be built anew for that.
  /** @type {(schedule: unknown, pool: unknown) => Order[]} */
  const ordersOf = remember(() => state.orders ?? []);

  const revealSelection = remember((/** @type {Selection | undefined} */ selection) => {
    const { bars, named } = chart.view.board;
    if (!selection) return;
    const bar = selection.kind === "order" ? (chart.focus() ?? bars.get(selection.id)?.findLast((b) => named.has(b.lane.id))) : undefined;
    const lane = bar?.lane ?? (selection.kind === by ? named.get(selection.id) : undefined);
    if (lane && named.has(lane.id)) chart.reveal(lane, bar);
  });

  const lookAt = remember((/** @type {Comparison | undefined} */ comparison) =>
    chart.lookAtChanges(comparison && moment(comparison.head.at)),
  );

  // Enter goes to the first match.
  search.input.onkeydown = ({ key }) => {
    const bar = key === "Enter" && chart.view.board.lanes.flatMap((lane) => lane.bars).find((b) => b.found);
    if (bar) update({ selection: { kind: "order", id: bar.row.order, operation: bar.row.operation } });
  };

  function refresh() {
    const { comparison, pool } = state;
    const schedule = comparison?.schedule ?? state.schedule;
    if (!schedule || !pool) return render(empty, blank("plan", "Planning…", "The first schedule appears here in a moment."));
    /** @type {[Grouping, string, boolean][]} */
    const groupings = [
      ["machine", "Machines", true],
      ["worker", "Workers", pool.sites.some((site) => site.workers.length > 0)],
      ["mold", "Molds", pool.molds.length > 0],
      ["order", "Orders", true],
    ];
    render(
      tools,
      segments(
        "Lanes",
        groupings.filter(([, , used]) => used).map(([id, name]) => [id, name]),
        by,
        (next) => {
          by = next;
          update();
        },
      ),
      siteFilter(),
    );
    const orders = comparison?.orders ?? ordersOf(state.schedule, pool);
    chart.setBoard(board(schedule, comparison?.before, pool, orders, by, state.site, search.query()));
    revealSelection(state.selection);
    lookAt(comparison);
    render(notice, comparison && comparisonNotice(comparison));
    render(empty, chart.view.board.lanes.length === 0 && blank("search", "Nothing to show", "No lane matches this site and search."));
    render(
      legend,
      keysOf(chart.view.board).map(([name, text]) => h("li", {}, h("i", { class: name }), text)),
    );
  }

  const zoom = h(
    "div",
    { class: "tools last" },
    iconButton("minus", "Zoom out", () => chart.zoom(1 / 1.6)),
    iconButton("plus", "Zoom in", () => chart.zoom(1.6)),
    button("All", () => chart.showAll()),
    button("Now", () => chart.showNow()),
  );
  const toolbar = h("div", { class: "toolbar" }, tools, search.element, zoom);
  return { element: h("section", { class: "card plan", "aria-label": "Plan" }, toolbar, notice, chart.element, legend), refresh };
}

/** @param {Comparison} comparison */
function comparisonNotice(comparison) {
  const { trial, before } = comparison;
  const title = h("strong", {}, `${comparisonTitle(comparison)}. `);
  const explanation = before ? `Dashed bars show revision ${before.revision}; faded work is unchanged.` : "Nothing is compared with it.";
  return h(
    "p",
    { class: trial ? "notice warn" : "notice info" },
    icon(trial ? "flask" : "clock"),
    h("span", {}, title, h("span", { class: "explanation" }, explanation)),
    h("button", { type: "button", class: "link", onclick: () => update({ comparison: undefined, selection: undefined }) }, "Back to live"),
  );
}

/** The legend names only what the board holds. */
const keysOf = remember((/** @type {Board} */ { lanes, comparing }) => {
  /** @type {[string, string, (lane: Lane) => unknown][]} */
  const all = [
    ["run", "Run", () => true],
    ["setup", "Setup", (lane) => lane.bars.some((bar) => bar.row.setup_end > bar.start)],
    ["done", "Done", () => !comparing],
    ["late", "Late order", (lane) => lane.bars.some((bar) => bar.late)],
    ["pause", "Paused", (lane) => lane.bars.slice(0, 200).some((bar) => bar.pauses().length > 0)],
    ["blocked", "Blocked", (lane) => lane.bars.some((bar) => bar.leave > bar.end)],
    ["ghost", "Before", () => comparing],
    ["trip", "On the road", (lane) => lane.trips.length],
    ["delivery", "Delivery", (lane) => (lane.order?.done ?? 0) > (lane.reach.at(-1) ?? Infinity)],
    ["due", "Due", (lane) => lane.order?.due !== undefined],
    ["down", "Breakdown", (lane) => lane.breakdowns.length],
    ["maintenance", "Planned downtime", (lane) => lane.resource?.downtimes],
    ["service", "Mold service", (lane) => lane.services.length],
    ["use", "Pool in use", (lane) => lane.use],
    ["off", "Off shift", (lane) => lane.shifts],
    ["no-window", "No window", (lane) => lane.resource?.windows],
  ];
  return all.filter(([, , seen]) => lanes.some(seen));
});
