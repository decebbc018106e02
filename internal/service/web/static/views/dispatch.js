/** @import { Dispatch, DispatchRow, View } from "../types.js" */
import { complain } from "../changes.js";
import { h, render } from "../dom.js";
import { capital, number } from "../figures.js";
import { get, Problem, route } from "../server.js";
import { remember, state, update } from "../state.js";
import { activity, pauseText, resourceBadge } from "../states.js";
import { clock, day, duration, now, timeOfDay } from "../time.js";
import { badge, blank, button, dropdown, named, pager, siteFilter } from "../widgets.js";

/** Operations a machine: on the screen of all machines, on their printout, and on the page of one. */
const [glance, printed, whole] = [5, 18, 200];

/** The machine that the address names, if any. An id that was typed in need not be percent-encoded. */
function machineInAddress() {
  const id = location.hash
    .split("/")
    .slice(1)
    .join("/")
    .replace(/^(\.\.?),$/, "$1");
  try {
    return decodeURIComponent(id);
  } catch {
    return id;
  }
}

/**
 * What each machine is to do next. The address #dispatch/press-1 shows one machine, for a phone beside it.
 * @returns {View}
 */
export function dispatchView() {
  /** @type {Dispatch[] | undefined} */
  let lists;
  let single = false; // of the lists at hand, which lag behind the address
  let wanted = "";
  const pages = pager(48);
  const [tools, sheets] = [h("div", { class: "tools" }), h("div", { class: "sheets" })];

  // Work gets done with no revision, so the lists are fetched as often as the twin.
  /** @type {(query: string, schedule: unknown, twin: unknown) => void} */
  const fetchLists = remember(async (query) => {
    wanted = query;
    try {
      const fetched = await get(`dispatch?${query}`);
      if (query !== wanted) return; // a slow answer must not put one machine's work under another's name
      lists = fetched ?? [];
      single = new URLSearchParams(query).has("machine");
      update();
    } catch (error) {
      if (error instanceof Problem && error.status) complain(error); // the banner tells of a lost server
    }
  });

  function refresh() {
    const machine = machineInAddress();
    const sites = (state.pool?.sites ?? []).filter((site) => machine || !state.site || site.id === state.site);
    const machines = sites.flatMap((site) => site.machines.map((m) => named(m.id)));
    const query = machine
      ? new URLSearchParams({ machine, limit: `${whole}` })
      : new URLSearchParams({ site: state.site, limit: `${printed}`, first: `${pages.cut(machines).length || 1}` });
    fetchLists(String(query), state.schedule, state.twin);
    render(
      tools,
      !machine && siteFilter(),
      h(
        "span",
        { "data-key": "machine" },
        dropdown("Machine", [["", "All machines"], ...machines], machine, (id) => {
          location.hash = id ? route("dispatch", id) : "dispatch";
        }),
      ),
    );
    sheets.classList.toggle("single", single);
    if (!lists) return;
    render(
      sheets,
      lists.length
        ? lists.map((list) => sheet(list, single ? whole : glance))
        : blank("machine", "No such machine", "Choose one from the list."),
      !single && pages.more(machines),
    );
  }

  const toolbar = h(
    "div",
    { class: "toolbar" },
    tools,
    button("Print", () => print(), { icon: "print", kind: "last" }),
  );
  return { element: h("section", { class: "dispatch", "aria-label": "Dispatch lists" }, toolbar, sheets), refresh, wide: true };
}

/**
 * @param {Dispatch} list
 * @param {number} shown how many operations the screen shows; paper shows all
 */
function sheet({ machine, site, revision, work }, shown) {
  const view = state.twin?.machines.find((v) => v.id === machine);
  const cut = work.length === (shown === whole ? whole : printed);
  const href = `#${route("dispatch", machine)}`;
  /** @param {DispatchRow} row */
  const later = (row) => (work.indexOf(row) >= shown ? "later" : "");
  return h(
    "article",
    { class: "card worklist", "data-key": machine },
    h("header", {}, h("div", {}, h("h2", {}, h("a", { href }, machine)), h("small", {}, site)), view && resourceBadge(view, "machine")),
    view?.state === "down" && h("p", { class: "outage" }, `Down, ${activity(view)}`),
    work.length === 0 && h("p", { class: "soft nothing" }, "No work is planned."),
    [...Map.groupBy(work, (row) => day(row.start))].map(([date, rows]) =>
      h(
        "section",
        { class: later(rows[0]) },
        h("h3", {}, date),
        h(
          "ol",
          {},
          rows.map((row) => task(row, later(row))),
        ),
      ),
    ),
    h(
      "footer",
      { class: "soft" },
      `Revision ${revision}, as of ${day(now())} ${timeOfDay(now())}`,
      cut && h("span", { class: work.length > shown ? "later" : "" }, `The next ${work.length} operations`),
      work.length > shown && h("a", { href }, "Whole list"),
    ),
  );
}

/**
 * @param {DispatchRow} row
 * @param {string} look
 */
function task(row, look) {
  const notes = [
    ["Mold", row.mold],
    ["Worker", row.worker],
    ["Setup until", row.setup_end > row.start && clock(row.setup_end, row.start)],
    ["Then to", row.next],
  ];
  const { pause } = row;
  return h(
    "li",
    { class: `${look} ${pause ? "paused" : row.state}` },
    h("div", { class: "when" }, h("strong", {}, timeOfDay(row.start)), h("span", { class: "soft" }, duration(row.end - row.start))),
    h(
      "div",
      { class: "what" },
      h(
        "p",
        {},
        h("strong", {}, row.order),
        ` · ${row.operation} `,
        pause ? badge("warn", "pause", "Paused") : row.state === "running" && badge("good", "play", "Running"),
      ),
      pause && h("p", {}, capital(pauseText(pause))),
      (row.product || row.quantity !== 1) && h("p", {}, `${number(row.quantity)} ${row.product ? `× ${row.product}` : "units"}`),
      h(
        "p",
        { class: "notes" },
        notes.map(([name, value]) => value && h("span", {}, h("span", { class: "soft" }, `${name} `), value)),
      ),
    ),
    h("span", { class: "tick", "aria-hidden": true }),
  );
}
