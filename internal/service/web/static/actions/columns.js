// Lets a planner say what the columns of a spreadsheet mean, which makes a profile.
/** @import { Table, TableProfile } from "../types.js" */
import { h } from "../dom.js";
import { count } from "../figures.js";
import { dropdown, named, plainRow, table } from "../widgets.js";

/** @type {[string, string][]} */
const units = [
  ["", "unit as written"],
  ["s", "seconds"],
  ["min", "minutes"],
  ["h", "hours"],
  ["d", "days"],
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
 * @returns {TableProfile}
 */
function profileOf(read, all) {
  const known = read.headers.flatMap(({ title, column }) => (column ? [[column, title]] : []));
  const file = all.some((other) => other !== read && other.sheet === read.sheet) ? read.file : undefined;
  const columns = { ...Object.fromEntries(known), ...read.profile?.columns };
  return { as: read.as, file, sheet: read.sheet || undefined, ...read.profile, columns };
}

/**
 * Shows what each table and column was taken to mean. Each choice gives the whole profile anew.
 * @param {Table[]} tables
 * @param {boolean} open whether the tables are unfolded
 * @param {(profile: object) => void} match
 */
export function columnMatcher(tables, open, match) {
  const entries = tables.map((t) => profileOf(t, tables));
  return tables.map((t, i) => {
    /** @param {Partial<TableProfile>} changes */
    function amend(changes) {
      const all = entries
        .with(i, { ...entries[i], ...changes })
        .map((entry) => ({ ...entry, columns: Object.keys(entry.columns ?? {}).length > 0 ? entry.columns : undefined }));
      match({ tables: all.filter(({ as }) => as), ignore: all.filter(({ as }) => !as).map(({ file, sheet }) => ({ file, sheet })) });
    }
    const name = t.sheet || t.file;
    const unknown = t.headers.filter(({ column }) => !column).length;
    const gist = unknown ? `${count(unknown, "column")} not read` : "all columns are known";
    const kind = dropdown(`Kind of ${name}`, [["", "not read"], ...t.kinds.map(named)], t.as, (as) => amend({ as, columns: undefined }));
    const dates = dropdown("Order of dates", dateOrders, entries[i].date_order ?? "", (order) => amend({ date_order: order || undefined }));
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
      t.as && table(["Column", "Example", "Means"], headerRows(t, entries[i].columns ?? {}, amend)),
    );
  });
}

/**
 * @param {Table} read
 * @param {NonNullable<TableProfile["columns"]>} sources where each of takt's columns comes from
 * @param {(changes: Partial<TableProfile>) => void} amend
 */
function headerRows({ headers, columns }, sources, amend) {
  /** @type {(title: string, column: string, unit?: string) => void} */
  const choose = (title, column, unit) => {
    const others = Object.entries(sources).filter(([, source]) => (typeof source === "string" ? source : source.from) !== title);
    amend({ columns: Object.fromEntries(column ? [...others, [column, unit ? { from: title, unit } : title]] : others) });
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
        dropdown(`Meaning of ${title}`, meanings(column), column, (next) => choose(title, next)),
      ),
      meaning?.kind === "duration" &&
        dropdown(`Unit of ${title}`, units, (typeof source === "object" && source.unit) || "", (unit) => choose(title, column, unit)),
    ]);
  });
}
