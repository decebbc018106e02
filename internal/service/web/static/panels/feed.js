/** @import { IconName } from "../icons.js" */
/** @import { Head, TwinEvent } from "../types.js" */
import { complain, showRevision } from "../changes.js";
import { h } from "../dom.js";
import { capital, count, delta, figure, objectiveNames } from "../figures.js";
import { icon } from "../icons.js";
import { state } from "../state.js";
import { clock, moment } from "../time.js";
import { blank } from "../widgets.js";
import { frame } from "./frame.js";

const length = 60;

/** @type {Record<string, IconName>} */
const icons = {
  breakdown: "alert",
  repair: "wrench",
  mold: "truck",
  window: "clock",
  order: "box",
  progress: "play",
  plant: "machine",
  "first plan": "plan",
  "right shift": "shift",
  reorder: "reorder",
};

/** @param {string | undefined} user */
const byline = (user) => user && h("span", { class: "soft" }, `by ${user}`);

/** Events and revisions, the newest first. A revision follows the events that it is based on. */
export function feedPanel() {
  const entries = [
    ...state.heads.map((head) => ({ position: head.based_on + 0.5, draw: () => revisionEntry(head) })),
    ...(state.twin?.events ?? []).map((event, i) => ({ position: event.seq, draw: () => eventEntry(event, i) })).reverse(),
  ].sort((a, b) => b.position - a.position);
  return frame(
    { key: "feed", title: "What just happened" },
    entries.length === 0
      ? blank("clock", "Nothing yet", "Events and revisions appear here as they happen.")
      : h(
          "ol",
          { class: "feed" },
          entries.slice(0, length).map((entry) => entry.draw()),
        ),
  );
}

/**
 * @param {TwinEvent} event
 * @param {number} index
 */
function eventEntry(event, index) {
  return h(
    "li",
    { "data-key": `event ${index}`, class: event.kind },
    h("span", { class: "mark" }, icon(icons[event.kind] ?? "clock")),
    h(
      "div",
      { class: "entry" },
      h("p", { class: "line" }, h("span", {}, event.text), h("time", {}, clock(moment(event.at)))),
      byline(event.by),
    ),
  );
}

/** @param {Head} head */
function revisionEntry(head) {
  const { kind, cause, details, steps = [] } = head.story;
  const aim = state.status?.objectives[0] ?? "makespan";
  const { before } = head;
  const change = before && delta(aim, before[aim], head.kpis[aim]);
  const notable = [...details.filter((detail) => /^\S+ molds? rerouted: /.test(detail)), ...steps];
  let gist = head.moved ? `${count(head.moved, "operation")} moved` : details[0];
  if (!before) gist = `${objectiveNames[aim]} ${figure(aim, head.kpis[aim])}`;
  return h(
    "li",
    { "data-key": `revision ${head.revision}`, class: "revision" },
    h("span", { class: "mark" }, icon(icons[kind] ?? "plan")),
    h(
      "button",
      { type: "button", class: "entry", title: "Show what moved", onclick: () => showRevision(head).catch(complain) },
      h(
        "span",
        { class: "line" },
        h("span", {}, h("strong", {}, capital(kind)), h("span", { class: "soft" }, ` · revision ${head.revision}`)),
        h("time", {}, clock(moment(head.at))),
      ),
      !state.twin?.events.some((event) => event.text === cause) && h("span", { class: "cause" }, cause),
      h("span", { class: "soft" }, gist),
      notable.map((sentence) => h("span", {}, `${capital(sentence)}.`)),
      change && h("span", {}, `${objectiveNames[aim]} `, change, ` than revision ${head.revision - 1}`),
      byline(head.by),
    ),
  );
}
