/** @import { IconName } from "../icons.js" */
/** @import { View } from "../types.js" */
/** @import { Tone } from "../widgets.js" */
/** @import { CustomerBook, CustomerOrder } from "./types.js" */
import { h, render } from "../dom.js";
import { fetched } from "../fetched.js";
import { number } from "../figures.js";
import { route, withQuery } from "../server.js";
import { badge, blank, matches, pager, plainRow, searchBox, segments, table } from "../widgets.js";
import { dated, exactly, money, pending } from "./parts.js";
import { quoteForm } from "./quote.js";

/** @type {Record<CustomerOrder["stage"], [Tone, IconName, string]>} */
const stages = {
  received: ["warn", "clock", "No date yet"],
  planned: ["info", "calendar", "Planned"],
  "in-production": ["good", "play", "In production"],
  "on-its-way": ["good", "truck", "On its way"],
  done: ["plain", "check", "Done"],
};

/** @param {CustomerOrder} order */
const orderRow = ({ id, reference, product, quantity, short, price, stage, due, promised, expected, late }) =>
  plainRow(
    [h("strong", {}, id), reference && h("small", {}, ` ${reference}`)],
    [`${exactly(quantity)}${product ? ` × ${product}` : ""}`, Boolean(short) && h("small", {}, ` ${exactly(short ?? 0)} short`)],
    price ? money(price * quantity) : "",
    badge(...stages[stage]),
    [dated(promised ?? due), promised && h("small", {}, " promised")],
    [dated(expected), " ", late && badge("bad", "alert", "Late")],
  );

/**
 * A customer's orders, beside the form that asks for a new one.
 * @param {string} customer
 * @param {boolean} mayOrder
 * @returns {View}
 */
export function customerView(customer, mayOrder) {
  let shown = "Open";
  const path = route("customers", customer);
  const [search, pages, readOpen, readAll] = [searchBox("Search your orders"), pager(), fetched(3000), fetched(60_000)];
  const [tools, list] = [h("div", { class: "tools" }), h("div", { class: "scroll" })];
  const form = quoteForm(path, mayOrder, () => {
    [shown, search.input.value] = ["Open", ""];
    readOpen.expire();
  });

  function refresh() {
    const current = readOpen(path);
    const { value, problem } = shown === "Open" ? current : readAll(withQuery(path, { archived: true }));
    const [book, listed] = /** @type {(CustomerBook | undefined)[]} */ ([current.value, value]);
    if (book) form.offer(book.products);
    const open = number(book?.orders.filter((order) => order.stage !== "done").length ?? 0);
    /** @type {[string, string][]} */
    const lists = [
      ["Open", `Open ${open}`],
      ["Done", "Done"],
    ];
    render(
      tools,
      h("h2", { class: "lead" }, `Orders of ${customer}`),
      segments("Orders to show", lists, shown, (name) => {
        shown = name;
        readAll.expire();
      }),
    );
    if (!listed) return render(list, pending(problem));
    const found = listed.orders.filter(
      (o) => (o.stage === "done") === (shown === "Done") && matches(search.query(), o.id, o.reference, o.product),
    );
    const columns = ["Order", "Of", "Price", "State", "Agreed for", shown === "Done" ? "Done" : "Expected"];
    render(
      list,
      found.length > 0
        ? [table(columns, pages.cut(found).map(orderRow)), pages.more(found)]
        : blank("box", "No orders", search.query() ? "Nothing matches this search." : `You have no order that is ${shown.toLowerCase()}.`),
    );
  }

  const orders = h("section", { class: "card", "aria-label": "Your orders" }, h("div", { class: "toolbar" }, tools, search.element), list);
  return { element: h("div", { class: "split partner" }, form.element, orders), refresh };
}
