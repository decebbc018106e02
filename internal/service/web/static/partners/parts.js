// Small parts that the partners' views share.
/** @import { Child } from "../dom.js" */
import { h } from "../dom.js";
import { capital } from "../figures.js";
import { day, moment, timeOfDay } from "../time.js";
import { blank } from "../widgets.js";

const cents = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const exact = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });

/** @param {number} amount */
export const money = (amount) => cents.format(amount);

/**
 * Returns a quantity or the price of one unit, neither of which may be rounded.
 * @param {number} value
 */
export const exactly = (value) => exact.format(value);

/**
 * What a view shows until its document has come.
 * @param {string | undefined} problem
 */
export const pending = (problem) => (problem ? blank("alert", "This cannot be shown", `${capital(problem)}.`) : undefined);

/** @param {[name: string, value: Child][]} figures */
export const summary = (figures) =>
  h(
    "dl",
    { class: "key-facts" },
    figures.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

/**
 * Returns a date with its day, even if that is today.
 * @param {string | undefined} date RFC 3339
 */
export const dated = (date) => (date ? `${day(moment(date))} ${timeOfDay(moment(date), false)}` : "");
