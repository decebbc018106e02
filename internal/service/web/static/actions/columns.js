// Lets a planner say what the columns of a spreadsheet mean, which makes a profile.
/** @import { Table, TableProfile } from "../types.js" */
import { h } from "../dom.js";
import { count } from "../figures.js";
import { dropdown, plainRow, table } from "../widgets.js";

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
  return {
    as: read.as,
    file,
    sheet: read.sheet || undefined,
    ...read.profile,
    columns: { ...Object.fromEntries(known), ...read.profile?.columns },
  };
}

/** @param {TableProfile["columns"][string]} source */
const titleOf = (source) => (typeof source === "string" ? source : source.from);

/**
 * Shows what each column was taken to mean. Each choice gives the whole profile anew.
 * @param {Table[]} tables
 * @param {boolean} open whether the tables are unfolded
 * @param {(profile: {tables: TableProfile[]}) => void} match
 */
export function columnMatcher(tables, open, match) {
  const read = tables.filter((t) => t.as);
  const entries = read.map((t) => profileOf(t, read));
  return read.map((t, i) => {
    const entry = entries[i];
    /** @param {Partial<TableProfile>} changes */
    const amend = (changes) => match({ tables: entries.with(i, { ...entry, ...changes }) });
    /** @type {(title: string, column: string, unit?: string) => void} */
    const choose = (title, column, unit) => {
      const others = Object.entries(entry.columns).filter(([, source]) => titleOf(source) !== title);
      amend({ columns: Object.fromEntries(column ? [...others, [column, unit ? { from: title, unit } : title]] : others) });
    };
    /** @type {(own: string) => [string, string][]} a meaning that another column has is not on offer */
    const meanings = (own) =>
      ["", ...t.columns.map(({ name }) => name)]
        .filter((name) => name === own || !(name in entry.columns))
        .map((name) => [name, name.replaceAll("_", " ") || "not read"]);
    const rows = t.headers.map(({ title, column = "", sample }) => {
      const [source, meaning] = [entry.columns[column], t.columns.find(({ name }) => name === column)];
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
    const unknown = t.headers.filter(({ column }) => !column).length;
    const dates = dropdown("Order of dates", dateOrders, entry.date_order ?? "", (order) => amend({ date_order: order || undefined }));
    return h(
      "details",
      { class: "columns", open, "data-key": `${t.file} ${t.sheet}` },
      h(
        "summary",
        {},
        `${t.sheet || t.file}, read as ${t.as}: `,
        unknown ? `${count(unknown, "column")} not read` : "all columns are known",
      ),
      table(["Column", "Example", "Means"], rows),
      t.columns.some(({ kind }) => kind === "moment") && h("label", { class: "inline" }, "Dates are", dates),
    );
  });
}
