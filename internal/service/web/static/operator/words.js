/** @import { Material, Report } from "./types.js" */
import { number } from "../figures.js";
import { clock, moment } from "../time.js";

/** @param {string} date RFC 3339 */
export const when = (date) => clock(moment(date));

/** @param {Material[]} [materials] */
export const materialsText = (materials = []) => materials.map(({ item, quantity }) => `${number(quantity)} × ${item}`).join(", ");

const names = {
  start: "Start",
  count: "Count",
  stop: "Stop",
  finish: "Finish",
  pause: "Pause",
  resume: "Resume",
  breakdown: "Breakdown",
  repaired: "Repair",
  undo: "Undo",
};

/**
 * Says what a report was, such as "20 good for SO-1" or "Pause: No material".
 * @param {Report} report
 */
export function reportText({ action, jobs, reason }) {
  if (!jobs) return reason ? `${names[action]}: ${reason}` : names[action];
  const orders = jobs.map((job) => job.order).join(", ");
  if (action !== "count") return `${names[action]} of ${orders}`;
  const { good, bad } = jobs[0];
  return `${[good && `${number(good)} good`, bad && `${number(bad)} bad`].filter(Boolean).join(" and ")} for ${orders}`;
}
