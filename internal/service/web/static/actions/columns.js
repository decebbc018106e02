// Lets a planner say what the columns of a spreadsheet mean, which makes a profile.
/** @import { Profile, Table, TableProfile } from "../types.js" */
import { h } from "../dom.js";
import { count } from "../figures.js";
import { dropdown, named, plainRow, table } from "../widgets.js";

/** @type {[string, string][]} */
const units = [
  ["", "unit as written"],
  ["s", "seconds"],
  ["min", "minutes"],
  ["h", "hours"],
  ["days", "days"],
  ["ms", "milliseconds"],
  ["mm:ss", "mm:ss"],
  ["hh:mm", "hh:mm"],
];

/** @type {[string, string][]} */
const dateOrders = [
  ["", "as takt finds them"],
  ["dmy", "day, month, year"],
  ["mdy", "month, day, year"],
  ["ymd", "year, month, day"],
];

/**
 * Returns the entry of a profile that reads a table as it was just read. It names the file only
 * where that tells tables apart, since tomorrow's export may have another name.
 * @param {Table} read
 * @param {Table[]} all
 * @param {Profile} profile that they were read by
 * @returns {TableProfile}
 */
function entryOf(read, all, profile) {
  const known = read.headers.flatMap(({ title, column }) => (column ? [[column, title]] : []));
  const given = listOf(profile.tables)[read.entry ?? -1];
  const columns = { ...Object.fromEntries(known), ...given?.columns };
  // A table that was read without the profile has not had its order of dates.
  return given ? { ...given, columns } : { as: read.as, ...selectorOf(read, all), date_order: profile.date_order && "", columns };
}

/** @type {(read: Table, all: Table[]) => {file?: string, sheet?: string}} */
const selectorOf = (read, all) => ({
  file: all.some((other) => other.file !== read.file && other.sheet === read.sheet) ? read.file : undefined,
  sheet: read.sheet || undefined,
});

/** @type {<T>(items: T | T[] | undefined) => T[]} a profile may give one item in place of a list */
const listOf = (items) => (Array.isArray(items) ? items : items ? [items] : []);

/**
 * Returns a profile with the entry of one table changed. All that the page does not show of it stays as it is.
 * @param {Profile} profile
 * @param {Table[]} tables
 * @param {Table} changed
 * @param {Partial<TableProfile>} changes
 * @returns {Profile}
 */
function amended(profile, tables, changed, changes) {
  const entries = [...listOf(profile.tables)];
  const ignored = new Map(listOf(profile.ignore).map((which) => [JSON.stringify(which), which]));
  for (const read of tables.filter((t) => t === changed || t.entry === undefined)) {
    const entry = { ...entryOf(read, tables, profile), ...(read === changed && changes) };
    if (Object.keys(entry.columns ?? {}).length === 0) delete entry.columns;
    entries[read.entry ?? entries.length] = entry;
    if (!entry.as) ignored.set(JSON.stringify(selectorOf(read, tables)), selectorOf(read, tables));
  }
  return { ...profile, tables: entries.filter(({ as }) => as), ignore: [...ignored.values()] };
}

/**
 * Shows what each table and column was taken to mean. Each choice gives the whole profile anew.
 * @param {Table[]} tables
 * @param {Profile} profile that they were read by
 * @param {boolean} open whether the tables are unfolded
 * @param {(profile: Profile) => void} match
 */
export function columnMatcher(tables, profile, open, match) {
  return tables.map((t) => {
    const entry = entryOf(t, tables, profile);
    /** @param {Partial<TableProfile>} changes */
    const amend = (changes) => match(amended(profile, tables, t, changes));
    const name = t.sheet || t.file;
    const unknown = t.headers.filter(({ column }) => !column).length;
    const gist = unknown ? `${count(unknown, "column")} not read` : "all columns are known";
    const kind = dropdown(`Kind of ${name}`, [["", "not read"], ...t.kinds.map(named)], t.as, (as) => amend({ as, columns: undefined }));
    const dates = dropdown("Order of dates", dateOrders, entry.date_order?.toLowerCase() ?? "", (order) => amend({ date_order: order }));
    return h(
      "details",
      { class: "columns", open, "data-key": `${t.file} ${t.sheet}` },
      h("summary", {}, t.as ? `${name}, read as ${t.as}: ${gist}` : `${name} is not read`),
      h(
        "div",
        { class: "tools" },
        h("label", { class: "inline" }, "Its rows are", kind),
        t.columns?.some((column) => column.kind === "moment") && h("label", { class: "inline" }, "Dates are", dates),
      ),
      t.as && table(["Column", "Example", "Means"], headerRows(t, entry.columns ?? {}, amend)),
    );
  });
}

/**
 * @param {Table} read
 * @param {NonNullable<TableProfile["columns"]>} sources where each of takt's columns comes from
 * @param {(changes: Partial<TableProfile>) => void} amend
 */
function headerRows({ headers, columns }, sources, amend) {
  /** @type {(title: string, was: string, column: string) => void} */
  const choose = (title, was, column) => {
    const others = Object.entries(sources).filter(([name]) => name !== was);
    amend({ columns: Object.fromEntries(column ? [...others, [column, title]] : others) });
  };
  /** @type {(column: string, unit: string) => void} */
  const measure = (column, unit) => {
    const source = sources[column];
    amend({ columns: { ...sources, [column]: { ...(typeof source === "string" ? { from: source } : source), unit: unit || undefined } } });
  };
  /** @type {(own: string) => [string, string][]} a meaning that another column has is not on offer */
  const meanings = (own) =>
    ["", ...(columns ?? []).map(({ name }) => name)]
      .filter((name) => name === own || !(name in sources))
      .map((name) => [name, name || "not read"]);
  return headers.map(({ title, column = "", sample }) => {
    const [source, meaning] = [sources[column], columns?.find(({ name }) => name === column)];
    return plainRow(title, h("span", { class: "soft" }, sample), [
      h(
        "span",
        { title: meaning?.doc },
        dropdown(`Meaning of ${title}`, meanings(column), column, (next) => choose(title, column, next)),
      ),
      meaning?.kind === "duration" &&
        dropdown(`Unit of ${title}`, units, (typeof source === "object" && source.unit) || "", (unit) => measure(column, unit)),
    ]);
  });
}
