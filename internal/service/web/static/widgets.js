// Small parts that several views share.
/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
/** @import { Selection } from "./types.js" */
import { byId, h, render } from "./dom.js";
import { number } from "./figures.js";
import { icon } from "./icons.js";
import { state, update } from "./state.js";

/** @typedef {"good" | "warn" | "bad" | "info" | "plain"} Tone */

/**
 * @param {string} label
 * @param {() => void} onclick
 * @param {{icon?: IconName, kind?: string, disabled?: boolean}} [options]
 */
export function button(label, onclick, options = {}) {
  return h(
    "button",
    { type: "button", class: `button ${options.kind ?? ""}`, disabled: options.disabled, onclick: () => onclick() },
    options.icon && icon(options.icon),
    h("span", {}, label),
  );
}

/**
 * @param {IconName} name
 * @param {string} label
 * @param {() => void} onclick
 */
export function iconButton(name, label, onclick) {
  return h("button", { type: "button", class: "button square", title: label, "aria-label": label, onclick: () => onclick() }, icon(name));
}

/**
 * A state, told by shape and word as well as colour.
 * @param {Tone} tone
 * @param {IconName} name
 * @param {string} text
 */
export const badge = (tone, name, text) => h("span", { class: `badge ${tone}` }, icon(name), text);

/** @param {number} share from 0 to 1 */
export function meter(share) {
  return h(
    "span",
    { class: "meter" },
    h("span", { class: "track" }, h("span", { style: { width: `${Math.round(100 * share)}%` } })),
    `${Math.round(100 * share)}%`,
  );
}

/**
 * A name that opens the details of what it names.
 * @param {Selection} selection
 */
export const link = (selection) => h("button", { type: "button", class: "link", onclick: () => update({ selection }) }, selection.id);

/**
 * Lists the facts that have a value.
 * @param {[string, Child][]} pairs
 */
export function facts(pairs) {
  return h(
    "dl",
    { class: "facts" },
    pairs.filter(([, value]) => value).map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );
}

/**
 * A list under a heading, or nothing if it is empty.
 * @param {Child | Child[]} title
 * @param {string} look
 * @param {(Child | Child[])[]} items
 */
export function titledList(title, look, items) {
  const lines = items.map((item) => h("li", {}, item));
  return items.length === 0 ? [] : [h("h3", {}, title), h("ul", { class: look }, lines)];
}

/**
 * Options of which one is on.
 * @template {string} T
 * @param {string} label
 * @param {[T, string][]} options
 * @param {T} chosen
 * @param {(value: T) => void} choose
 */
export function segments(label, options, chosen, choose) {
  return h(
    "div",
    { class: "segments", role: "group", "aria-label": label },
    options.map(([value, text]) => h("button", { type: "button", "aria-pressed": value === chosen, onclick: () => choose(value) }, text)),
  );
}

/**
 * @param {string} label
 * @param {[string, string][]} options
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function dropdown(label, options, chosen, choose) {
  const onchange = (/** @type {Event} */ event) => choose(/** @type {HTMLSelectElement} */ (event.target).value);
  return h(
    "select",
    { "aria-label": label, onchange },
    options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );
}

export function siteFilter() {
  const sites = state.pool?.sites ?? [];
  return (
    sites.length > 1 && dropdown("Site", [["", "All sites"], ...sites.map((s) => named(s.id))], state.site, (site) => update({ site }))
  );
}

/**
 * @param {string} id
 * @returns {[string, string]}
 */
export const named = (id) => [id, id];

/** @param {string} label */
export function searchBox(label) {
  const input = h("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": label,
    "aria-keyshortcuts": "/",
    oninput: () => update(),
  });
  return { element: h("label", { class: "search" }, icon("search"), input), input, query: () => input.value.trim().toLowerCase() };
}

/**
 * Reports whether any of the names holds a query, which is in lower case.
 * @param {string} query
 * @param {(string | undefined)[]} names
 */
export const matches = (query, ...names) => names.some((name) => name?.toLowerCase().includes(query));

/**
 * @param {IconName} name
 * @param {string} title
 * @param {string} text
 */
export const blank = (name, title, text) =>
  h("div", { class: "blank", "data-key": "blank" }, icon(name), h("strong", {}, title), h("p", {}, text));

/**
 * A table. Where it is too narrow for its columns, each row becomes a card whose cells are named.
 * @param {string[]} columns
 * @param {HTMLElement[]} rows
 */
export function table(columns, rows) {
  for (const row of rows) [...row.children].forEach((cell, i) => cell.setAttribute("data-column", columns[i]));
  return h(
    "table",
    {},
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        columns.map((name) => h("th", { scope: "col" }, name)),
      ),
    ),
    h("tbody", {}, rows),
  );
}

/** @param {(Child | Child[])[]} cells */
export const plainRow = (...cells) =>
  h(
    "tr",
    {},
    cells.map((cell) => h("td", {}, cell)),
  );

/**
 * A row of a table that opens the details of what it shows.
 * @param {Selection} selection
 * @param {(Child | Child[])[]} cells
 */
export function selectableRow(selection, ...cells) {
  const chosen = state.selection?.kind === selection.kind && state.selection.id === selection.id;
  return h(
    "tr",
    { "data-key": selection.id, class: chosen ? "selectable chosen" : "selectable", onclick: () => update({ selection }) },
    h("th", { scope: "row" }, link(selection)),
    cells.map((cell) => h("td", {}, cell)),
  );
}

/** Shows a long list a page at a time. */
export function pager(size = 100) {
  let shown = size;
  return {
    /** @type {<T>(items: T[]) => T[]} */
    cut: (items) => items.slice(0, shown),
    /** @param {unknown[]} items */
    more: (items) =>
      items.length > shown &&
      h(
        "p",
        { class: "more" },
        button(`Show more (${number(items.length - shown)} left)`, () => {
          shown *= 2;
          update();
        }),
      ),
  };
}

let toastTimer = 0;

/**
 * Shows a passing message.
 * @param {string} text
 */
export function toast(text) {
  render(byId("toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => render(byId("toast")), 6000);
}
