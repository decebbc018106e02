/** @import { Kind, PoolResource, Refusal, ResourceView, Site, View } from "../types.js" */
import { h, render } from "../dom.js";
import { count, number, some } from "../figures.js";
import { useNow } from "../panels/pool.js";
import { poolOf } from "../panels/resource.js";
import { state, update } from "../state.js";
import { activity, isSilent, lastHeard, resourceBadge, telemetry } from "../states.js";
import { clock, moment } from "../time.js";
import { badge, blank, matches, meter, pager, plainRow, searchBox, segments, selectableRow, siteFilter, table } from "../widgets.js";

/** @typedef {Kind | "pool" | "site" | "refusal" | "note"} Tab */

/**
 * The resource pool, and the readings that it refused.
 * @returns {View}
 */
export function resourcesView() {
  /** @type {Tab} */
  let tab = "machine";
  const search = searchBox("Search resources");
  const pages = pager();
  const [tools, list, totals] = [h("div", { class: "tools" }), h("div", { class: "scroll" }), h("p", { class: "totals soft" })];

  /** @param {Tab} next */
  function show(next) {
    tab = next;
    update();
  }

  /** @param {Kind} kind */
  function resources(kind) {
    const pool = new Map(poolOf(kind).map((r) => [r.id, r]));
    /** @param {ResourceView} view */
    const rank = (view) => (view.state === "down" ? 0 : view.state === "offline" || isSilent(view) ? 1 : 2);
    const views = (state.twin?.[`${kind}s`] ?? [])
      .filter((v) => !state.site || [v.site, v.from, v.to].includes(state.site))
      .filter((v) => matches(search.query(), v.id, v.order, pool.get(v.id)?.group))
      .sort((a, b) => rank(a) - rank(b));
    if (views.length === 0) return blank("machine", `No ${kind}s here`, "None matches this site and search.");
    const rows = pages.cut(views).map((view) => resourceRow(kind, view, pool.get(view.id)));
    return [table(["Name", "State", "Place and work", "Used, 24 h", "Load ahead", "Latest values", "Last heard"], rows), pages.more(views)];
  }

  /** @param {Site} site */
  function showSite(site) {
    update({ site: site.id });
    show("machine");
  }

  function sites() {
    const [machines, molds] = [state.twin?.machines, state.twin?.molds].map((views) => Map.groupBy(views ?? [], (v) => v.site));
    const rows = (state.pool?.sites ?? [])
      .filter((site) => matches(search.query(), site.id))
      .map((site) => siteRow(site, machines.get(site.id) ?? [], molds.get(site.id)?.length ?? 0, () => showSite(site)));
    return table(["Site", "State", "Machines", "Workers", "Molds here", "Used, 24 h", "Load ahead", "Last heard"], rows);
  }

  function pools() {
    const rows = (state.pool?.pools ?? [])
      .filter((pool) => matches(search.query(), pool.id, ...(pool.members ?? [])))
      .map((pool) => selectableRow({ kind: "pool", id: pool.id }, useNow(pool), meter(pool.load), some(pool.members ?? [])));
    return table(["Pool", "In use now", "Load ahead", "Members"], rows);
  }

  function refusals() {
    const refused = (state.twin?.refusals ?? []).filter((r) => matches(search.query(), r.topic, r.reason, r.payload)).reverse();
    if (refused.length > 0) return table(["Last", "Times", "Topic", "Reason", "Payload"], refused.map(refusalRow));
    if (search.query()) return blank("search", "Nothing found", "No refused reading matches this search.");
    return blank("check", "No refused readings", "A reading that takt cannot take is listed here with the reason.");
  }

  function notes() {
    const rows = (state.twin?.notes ?? [])
      .filter((n) => matches(search.query(), n.topic, n.text))
      .map((n) => plainRow(clock(moment(n.at)), number(n.count ?? 1), h("code", {}, n.topic), n.text));
    return table(["Last", "Times", "Topic", "What takt made of it"], rows.reverse());
  }

  function refresh() {
    const { twin, pool } = state;
    if (!twin || !pool) return;
    /** @type {[Tab, string, number][]} */
    const tabs = [
      ["site", "Sites", pool.sites.length],
      ["machine", "Machines", twin.machines.length],
      ["worker", "Workers", twin.workers.length],
      ["mold", "Molds", twin.molds.length],
      ["pool", "Pools", pool.pools.length],
      ["refusal", "Refused", twin.readings.rejected],
      ["note", "Notes", twin.notes.length],
    ];
    render(
      tools,
      segments(
        "Resources to show",
        tabs.filter(([id, , n]) => n > 0 || id === tab || id === "refusal").map(([id, name, n]) => [id, `${name} ${number(n)}`]),
        tab,
        show,
      ),
      siteFilter(),
    );
    render(
      list,
      tab === "machine" || tab === "worker" || tab === "mold"
        ? resources(tab)
        : { site: sites, pool: pools, refusal: refusals, note: notes }[tab](),
    );
    const { applied, ignored, rejected } = twin.readings;
    render(totals, `${count(applied, "reading")} applied, ${count(ignored, "repeat")} ignored, ${number(rejected)} refused`);
  }

  return {
    element: h(
      "section",
      { class: "card resources", "aria-label": "Resources" },
      h("div", { class: "toolbar" }, tools, search.element),
      list,
      totals,
    ),
    refresh,
  };
}

/**
 * @param {Kind} kind
 * @param {ResourceView} view
 * @param {PoolResource | undefined} resource
 */
function resourceRow(kind, view, resource) {
  const place = [view.site, view.machine].filter(Boolean).join(" · ");
  return selectableRow(
    { kind, id: view.id },
    resourceBadge(view, kind),
    [h("p", {}, place), h("small", {}, activity(view))],
    meter(resource?.utilisation ?? 0),
    meter(resource?.load ?? 0),
    values(view),
    h("span", { class: "soft" }, lastHeard(view)),
  );
}

/**
 * @param {Site} site
 * @param {ResourceView[]} machines
 * @param {number} molds how many are there
 * @param {() => void} open
 */
function siteRow(site, machines, molds, open) {
  const down = machines.filter((v) => v.state === "down").length;
  const limited = site.machines.filter((m) => !m.unlimited);
  /** @param {"utilisation" | "load"} share */
  const mean = (share) => meter(limited.reduce((sum, m) => sum + m[share], 0) / (limited.length || 1));
  const latest = machines.filter((v) => v.last_heard).sort((a, b) => moment(b.last_heard ?? "") - moment(a.last_heard ?? ""))[0];
  const name = h("button", { type: "button", class: "link", onclick: open }, site.id);
  const cells = [
    down ? badge("bad", "alert", `${down} down`) : badge("good", "check", "All up"),
    site.machines.length,
    site.workers.length,
    molds,
    mean("utilisation"),
    mean("load"),
    latest ? lastHeard(latest) : "never",
  ].map((cell) => h("td", {}, cell));
  return h("tr", { "data-key": site.id }, h("th", { scope: "row" }, name, site.blocking && h("span", { class: "soft" }, " line")), cells);
}

/** @param {Refusal} refusal */
const refusalRow = ({ at, count: times = 1, topic, reason, payload }) =>
  plainRow(clock(moment(at)), number(times), h("code", {}, topic), reason, h("code", {}, payload));

/** @param {ResourceView} view */
function values(view) {
  const all = Object.entries(view.values ?? {});
  return all
    .slice(0, 2)
    .map(([name, value], i) =>
      h(
        "p",
        { class: "value" },
        h("span", { class: "soft" }, `${name} `),
        telemetry(value),
        i === 1 && all.length > 2 && h("span", { class: "soft" }, ` and ${all.length - 2} more`),
      ),
    );
}
