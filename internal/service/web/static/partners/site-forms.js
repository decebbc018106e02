// The changes that a site makes to what it offers and takes.
/** @import { Change, Span } from "../types.js" */
/** @import { DeclinedJob, Job, SiteBook } from "./types.js" */
import { h } from "../dom.js";
import { count, some } from "../figures.js";
import { ask, field, note, reading, spanFields } from "../forms.js";
import { request } from "../server.js";
import { period, toDate } from "../time.js";
import { toast } from "../widgets.js";

/** @typedef {{kind: "machine" | "worker", id: string}} Post */

/**
 * @param {SiteBook} book
 * @param {() => void} changed
 */
export function siteForms(book, changed) {
  /** @param {Change} change */
  async function own(change) {
    const { notes = [] } = await request(change.method, change.path, change.body);
    changed();
    toast(notes.length > 0 ? `Nothing has changed: ${notes.join(". ")}` : `Done: ${change.title}`);
  }

  /**
   * @param {"add_window" | "remove_window"} key
   * @param {Post} [chosen]
   * @param {Span} [old]
   */
  function changeWindow(key, chosen, old) {
    const offers = key === "add_window";
    const posts = [
      ...book.machines.map((offer) => ({ ...offer, kind: "machine" })),
      ...book.workers.map((offer) => ({ ...offer, kind: "worker" })),
    ];
    const select = h(
      "select",
      { name: "resource" },
      posts.map(({ id, kind }, i) => h("option", { value: i, selected: id === chosen?.id && kind === chosen.kind }, id)),
    );
    const picked = () => posts[Number(select.value)];
    const { fields, span } = spanFields(old);
    const effect = h("p", { class: "soft note", role: "status" });
    const controls = [field(book.workers.length > 0 ? "Machine or worker" : "Machine", select), ...fields];
    function explain() {
      try {
        const [from, to] = span();
        const hit = book.jobs.filter((job) => [job.machine, job.worker].includes(picked().id) && job.start < to && job.end > from);
        const names = some(hit.filter((job) => job.state === "planned").map((job) => job.order));
        const running = hit.some((job) => job.state === "running") ? " What is running goes on to its end." : "";
        effect.textContent = hit.length === 0 ? "No job is booked in this time." : `${count(hit.length, "job")} booked in this time.`;
        effect.append(names && ` takt finds another time or place for ${names}.`, running);
      } catch {
        effect.textContent = "Jobs that are booked in this time are planned anew.";
      }
    }
    if (offers) effect.textContent = "A job is booked only where it fits whole. Windows that touch are one.";
    else {
      controls.forEach((control) => control.addEventListener("input", explain));
      explain();
    }
    ask({
      title: offers ? "Offer a window" : "Withdraw time",
      verb: offers ? "Offer window" : "Withdraw time",
      fields: [h("div", { class: "note" }, controls[0]), ...controls.slice(1), effect],
      own,
      change() {
        const { id, kind, windows } = picked();
        if (offers && !windows) throw new Error(`${id} is on offer at all times; withdraw the time that you need yourself`);
        return reading(`${id} is ${offers ? "" : "not "}on offer ${period(...span())}`, [book.site, kind, id], {
          [key]: span().map(toDate),
        });
      },
    });
  }

  /** @param {Job} job */
  function decline({ order, operation, machine, start, end }) {
    const extent = h(
      "select",
      { name: "extent" },
      h("option", { value: "" }, `All of ${order}`),
      h("option", { value: "one" }, `Only ${operation}`),
    );
    const reason = h("input", { name: "reason", maxlength: 200, autocomplete: "off" });
    ask({
      title: `Decline ${order}`,
      verb: "Decline job",
      fields: [
        note(`${operation} is booked on ${machine}, ${period(start, end)}. takt plans it at another site if one can do it.`),
        field("What you decline", extent, "What has started stays."),
        field("Reason", reason, "The planner reads it."),
      ],
      own,
      change: () =>
        reading(`${order} is declined`, [book.site, "order", order], {
          decline: { operation: extent.value ? operation : undefined, reason: reason.value.trim() || undefined },
        }),
    });
  }

  /** @param {DeclinedJob} job */
  function takeBack({ order, operation }) {
    ask({
      title: `Take ${order} after all?`,
      verb: "Take it after all",
      fields: [note("takt may then book it here again. It does so only if that makes the plan better.")],
      own,
      change: () => reading(`${order} can be booked here again`, [book.site, "order", order], { accept: { operation } }),
    });
  }

  return { changeWindow, decline, takeBack };
}
