/** @import { Material } from "../operator/types.js" */
/** @import { Dispatch as BareList, DispatchRow as BareRow, View } from "../types.js" */
import { complain } from "../changes.js";
import { h, render, svg } from "../dom.js";
import { capital, count, number } from "../figures.js";
import { materialsText } from "../operator/words.js";
import { address, get, Problem, route } from "../server.js";
import { remember, state, update } from "../state.js";
import { activity, pauseText, resourceBadge } from "../states.js";
import { clock, day, duration, now, timeOfDay } from "../time.js";
import { badge, blank, button, dropdown, named, pager, siteFilter } from "../widgets.js";

/** @typedef {BareRow & {family?: string, materials?: Material[]}} DispatchRow */
/** @typedef {{url?: string, size?: number, path?: string, problem?: string}} Code */
/** @typedef {Omit<BareList, "work"> & {work: DispatchRow[], code?: Code}} Dispatch */

/** The operations of a machine that the screen shows: among all machines, and alone. Paper shows all. */
const [glance, whole] = [5, 200];

/**
 * Returns the lists for paper: all machines that are asked for, with all their work and their codes.
 * A browser prints as soon as it has said that it will, so this cannot wait for a promise.
 * @param {Record<string, string>} filter
 * @returns {Dispatch[] | undefined}
 */
function fetchForPaper(filter) {
  const all = String(2 ** 31 - 1);
  const codes = new URL(".", location.origin + location.pathname).href;
  const request = new XMLHttpRequest();
  request.open("GET", address(`dispatch?${new URLSearchParams({ ...filter, limit: all, first: all, codes })}`), false);
  try {
    request.send();
    return request.status === 200 ? JSON.parse(request.responseText) : undefined;
  } catch {
    return undefined;
  }
}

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
 * What each machine is to do next. The address #dispatch/press-1 shows one machine.
 * @returns {View}
 */
export function dispatchView() {
  /** @type {Dispatch[] | undefined} */
  let lists;
  let single = false; // of the lists at hand, which lag behind the address
  let wanted = "";
  const pages = pager(48);
  const [tools, sheets] = [h("div", { class: "tools" }), h("div", { class: "sheets" })];
  const paper = h("div", { class: "paper" });

  addEventListener("beforeprint", () => {
    if (!paper.isConnected) return;
    const machine = machineInAddress();
    const all = fetchForPaper(machine ? { machine } : { site: state.site });
    render(
      paper,
      all?.map((list) => sheet(list, Infinity)) ?? h("p", {}, "takt did not send the lists. Reload the page, and print again."),
    );
  });
  addEventListener("afterprint", () => render(paper));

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
      ? new URLSearchParams({ machine, limit: `${whole + 1}` })
      : new URLSearchParams({ site: state.site, limit: `${glance + 1}`, first: `${pages.cut(machines).length || 1}` });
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
  return { element: h("section", { class: "dispatch", "aria-label": "Dispatch lists" }, toolbar, paper, sheets), refresh, wide: true };
}

/**
 * @param {Dispatch} list
 * @param {number} shown how many operations it shows at most
 */
function sheet({ machine, site, revision, work, code }, shown) {
  const view = state.twin?.machines.find((v) => v.id === machine);
  const href = `#${route("dispatch", machine)}`;
  const name = h("div", {}, h("h2", {}, h("a", { href }, machine)), h("small", {}, site));
  return h(
    "article",
    { class: "card worklist", "data-key": machine },
    h("header", {}, code ? h("div", { class: "heading" }, name, codeBox(code)) : [name, view && resourceBadge(view, "machine")]),
    view?.state === "down" && h("p", { class: "outage" }, `Down, ${activity(view)}`),
    work.length === 0 && h("p", { class: "soft nothing" }, "No work is planned."),
    [...Map.groupBy(work.slice(0, shown), (row) => day(row.start))].map(([date, rows]) =>
      h("section", {}, h("h3", {}, date), h("ol", {}, rows.map(task))),
    ),
    h(
      "footer",
      { class: "soft" },
      `Revision ${revision}, as of ${day(now())} ${timeOfDay(now())}`,
      code && `. The list has ${count(work.length, "operation")}.`,
      !code && h("a", { href: `operator?${new URLSearchParams({ site, machine })}` }, "At the machine"),
      work.length > shown &&
        (shown === glance ? h("a", { href }, "Whole list") : h("span", {}, `The next ${shown}; the printed list has all`)),
    ),
  );
}

/** @param {Code} code */
function codeBox({ url, size, path, problem }) {
  if (problem) return h("p", { class: "code" }, problem);
  const image = svg("svg", { viewBox: `0 0 ${size} ${size}`, role: "img", "aria-label": url }, svg("path", { d: path }));
  return h("p", { class: "code" }, "Scan to report from this machine", image);
}

/** @param {DispatchRow} row */
function task(row) {
  const notes = [
    ["Mold", row.mold],
    ["Material", materialsText(row.materials)],
    ["Family", row.family],
    ["Worker", row.worker],
    ["Setup until", row.setup_end > row.start && clock(row.setup_end, row.start)],
    ["Then to", row.next],
  ];
  const { pause } = row;
  return h(
    "li",
    { class: pause ? "paused" : row.state },
    h(
      "div",
      { class: "when" },
      h("span", { class: "date soft" }, day(row.start)),
      h("strong", {}, timeOfDay(row.start)),
      h("span", { class: "soft" }, duration(row.end - row.start)),
    ),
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
