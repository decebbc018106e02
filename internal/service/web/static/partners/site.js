/** @import { Child } from "../dom.js" */
/** @import { Span, View } from "../types.js" */
/** @import { Job, Offer, Scope, SiteBook } from "./types.js" */
import { h, render } from "../dom.js";
import { fetched } from "../fetched.js";
import { number } from "../figures.js";
import { route } from "../server.js";
import { state, update } from "../state.js";
import { clock, DAY, duration, now, period, unit } from "../time.js";
import { badge, blank, button, dropdown, matches, named, pager, plainRow, searchBox, segments, table } from "../widgets.js";
import { exactly, money, pending } from "./parts.js";
import { siteForms } from "./site-forms.js";
import { timeline, timelineLegend } from "./timeline.js";

/** @type {[string, string][]} days, and their name */
const reaches = [
  ["0.125", "3 hours"],
  ["1", "Day"],
  ["3", "3 days"],
  ["7", "Week"],
  ["28", "4 weeks"],
];

/** A window that ends later than this many days from now has no end worth naming. */
const openEnded = 5 * 365;

/** @typedef {{columns: string[], empty: string, rows: {names: (string | undefined)[], cells: () => (Child | Child[])[]}[]}} List */

/**
 * Returns the lists of a site by their names.
 * @param {SiteBook} book
 * @param {ReturnType<typeof siteForms> | undefined} forms absent for a user who may only look
 * @returns {Record<string, List>}
 */
function listsOf(book, forms) {
  /** @type {(label: string, of: string, act: () => void) => Child} */
  const action = (label, of, act) =>
    forms && h("button", { type: "button", class: "link", "aria-label": `${label} ${of}`, onclick: act }, label);
  const [priced, rented] = [book.jobs.some((job) => job.worth), book.jobs.some((job) => job.rent)];
  /** @param {Job} job */
  const jobCells = (job) => [
    [h("strong", {}, job.order), ` · ${job.operation}`],
    `${exactly(job.quantity)}${job.product ? ` × ${job.product}` : ""}`,
    [job.machine, job.mold && h("small", {}, ` with ${job.mold}`)],
    period(job.start, job.end),
    ...(priced ? [money(job.worth)] : []),
    ...(rented ? [job.rent ? money(job.rent) : ""] : []),
    job.state === "running"
      ? badge("good", "play", "Running")
      : action("Decline", `${job.order} ${job.operation}`, () => forms?.decline(job)),
  ];
  /** @type {(kind: "machine" | "worker", offer: Offer, span: Span) => List["rows"][number]} */
  const windowRow = (kind, { id }, [from, to]) => ({
    names: [id],
    cells() {
      const endless = to - now() > (openEnded * DAY) / unit();
      const booked = book.jobs.filter((job) => job[kind] === id && job.start < to && job.end > from);
      return [
        h("strong", {}, id),
        endless ? `from ${clock(from)} on` : period(from, to),
        endless ? "" : duration(to - from),
        booked.length > 0 ? number(booked.length) : "none",
        action("Withdraw", id, () => forms?.changeWindow("remove_window", { kind, id }, endless ? undefined : [from, to])),
      ];
    },
  });
  /** @type {(kind: "machine" | "worker", offers: Offer[]) => List["rows"]} */
  const windowRows = (kind, offers) => offers.flatMap((offer) => (offer.windows ?? []).map((span) => windowRow(kind, offer, span)));
  const always = book.machines.some((machine) => !machine.windows);
  return {
    Booked: {
      columns: ["Job", "Makes", "Machine", "When", ...(priced ? ["Worth"] : []), ...(rented ? ["Mold rent"] : []), ""],
      empty: "No work is booked here.",
      rows: book.jobs.map((job) => ({ names: [job.order, job.product, job.machine, job.mold], cells: () => jobCells(job) })),
    },
    Windows: {
      columns: ["Of", "On offer", "Length", "Jobs", ""],
      empty: always ? "A machine with no windows is on offer whenever it is on shift." : "No time is on offer.",
      rows: [...windowRows("machine", book.machines), ...windowRows("worker", book.workers)],
    },
    Declined: {
      columns: ["Job", "Reason", "Now", ""],
      empty: "No job is declined.",
      rows: book.declined.map((job) => ({
        names: [job.order, job.reason],
        cells: () => [
          [h("strong", {}, job.order), job.operation && ` · ${job.operation}`],
          job.reason,
          job.unscheduled ? badge("bad", "blocked", "Unscheduled") : badge("plain", "check", "Planned elsewhere"),
          action("Take back", job.order, () => forms?.takeBack(job)),
        ],
      })),
    },
    "Mold trips": {
      columns: ["Mold", "Way", "Leaves", "Arrives"],
      empty: "No mold is to arrive or to leave.",
      rows: book.trips.map(({ id, from, to, depart, arrive }) => ({
        names: [id, from, to],
        cells: () => [h("strong", {}, id), to === book.site ? `comes from ${from}` : `goes to ${to}`, clock(depart), clock(arrive)],
      })),
    },
  };
}

/**
 * One site: the time that it has on offer, and the work that is booked into that.
 * @param {Scope} scope
 * @returns {View}
 */
export function siteView(scope) {
  let [shown, reach] = ["Booked", ""];
  const [search, pages, read] = [searchBox("Search this site"), pager(), fetched(3000)];
  const [top, chart, tools, list] = ["toolbar", "offers", "tools", "scroll"].map((name) => h("div", { class: name }));

  function refresh() {
    const sites = scope.sites();
    if (sites.length === 0) return;
    const site = sites.includes(state.site) ? state.site : sites[0];
    const { value, problem } = read(route("sites", site));
    const book = /** @type {SiteBook | undefined} */ (value);
    const forms = book && scope.mayChange() ? siteForms(book, read.expire) : undefined;
    const left = ((Math.max(now(), ...(book?.jobs.slice(-50) ?? []).map((job) => job.end)) - now()) * unit()) / DAY;
    const days = reach || (left > 0 && reaches.find(([length]) => Number(length) >= left)?.[0]) || "7";
    render(
      top,
      sites.length > 1 ? dropdown("Site", sites.map(named), site, (id) => update({ site: id })) : h("h2", { class: "lead" }, site),
      segments("Time to show", reaches, days, (length) => {
        reach = length;
        update();
      }),
      forms && button("Offer a window", () => forms.changeWindow("add_window"), { icon: "plus", kind: "last primary" }),
      forms && button("Withdraw time", () => forms.changeWindow("remove_window"), { icon: "minus" }),
    );
    if (!book) {
      [chart, tools].forEach((part) => render(part));
      return render(list, pending(problem));
    }
    /** @param {Job} job */
    function find(job) {
      [shown, search.input.value] = ["Booked", job.order];
      update();
    }
    render(chart, timeline(book, [now(), now() + (Number(days) * DAY) / unit()], find));
    const lists = listsOf(book, forms);
    const names = Object.entries(lists).map(
      ([name, { rows }]) => /** @type {[string, string]} */ ([name, `${name} ${number(rows.length)}`]),
    );
    render(
      tools,
      segments("List to show", names, shown, (name) => {
        shown = name;
        update();
      }),
    );
    const { columns, rows, empty } = lists[shown];
    const found = rows.filter((row) => matches(search.query(), ...row.names));
    const lines = pages.cut(found).map((row) => plainRow(...row.cells()));
    render(
      list,
      lines.length > 0
        ? [table(columns, lines), pages.more(found)]
        : blank("check", "Nothing here", search.query() ? "Nothing matches this search." : empty),
    );
  }

  const lower = h("div", { class: "toolbar" }, tools, search.element);
  return {
    element: h("section", { class: "card partner", "aria-label": "Site" }, top, chart, timelineLegend(), lower, list),
    refresh,
    wide: true,
  };
}
