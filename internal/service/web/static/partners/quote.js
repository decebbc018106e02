/** @import { Child } from "../dom.js" */
/** @import { CustomerBook, CustomerOrder, Quote } from "./types.js" */
import { h, render } from "../dom.js";
import { dateIn, field, momentInput, problem } from "../forms.js";
import { request } from "../server.js";
import { button, toast } from "../widgets.js";
import { dated, exactly, money, summary } from "./parts.js";

/**
 * The form in which a customer asks for a date and a price, and places the order.
 * @param {string} path of the customer
 * @param {boolean} mayOrder
 * @param {() => void} placed
 */
export function quoteForm(path, mayOrder, placed) {
  const product = h("select", { name: "product", required: true });
  const quantity = h("input", { name: "quantity", type: "number", min: 0, step: "any", required: true });
  const wanted = momentInput("wanted");
  const reference = h("input", { name: "reference", maxlength: 100, autocomplete: "off" });
  const submit = h("button", { type: "submit", class: "button" }, "Ask for a quote");
  const [answer, hint] = [h("div", { role: "status" }), h("p", { class: "soft" })];
  const controls = h(
    "fieldset",
    { class: "fields" },
    field("Product", product),
    field("Quantity", quantity),
    field("Wanted by", wanted, "On the plant's clock. Empty means as soon as can be."),
    submit,
  );

  /**
   * Sends a request, during which the form cannot change.
   * @param {string} waiting
   * @param {() => Promise<Child[]>} send returns what to show then
   * @param {Child[]} [again] what to show below an error that leaves the outcome open
   */
  async function during(waiting, send, again) {
    controls.disabled = true;
    answer.replaceChildren(h("p", { class: "waiting" }, waiting));
    const shown = await send().catch((error) => [problem(error), ...(error.status === 409 ? [] : (again ?? []))]);
    answer.replaceChildren(h("div", {}, shown));
    controls.disabled = false;
  }

  /** @param {Quote} quote */
  function offerOf(quote) {
    async function place() {
      /** @type {CustomerOrder} */
      const order = await request("POST", `${path}/orders`, { ...quote, reference: reference.value });
      [reference.value, quantity.value, wanted.value] = ["", "", ""];
      toast(`Order ${order.id} is placed, and promised for ${dated(order.promised)}.`);
      placed();
      return [];
    }
    const later = Date.parse(quote.date) > Date.parse(dateIn(wanted) ?? quote.date);
    /** @type {Child[]} */
    const shown = [
      h("h3", {}, `${exactly(quote.quantity)} × ${quote.product}`),
      summary([
        ["Promised for", dated(quote.date)],
        ["Price", quote.price ? money(quote.price * quote.quantity) : "To be agreed"],
      ]),
      Boolean(quote.price) && h("p", { class: "soft" }, `That is ${exactly(quote.price ?? 0)} a unit.`),
      later && h("p", { class: "caution" }, "The plant cannot promise the date that you want. This is the first that it can."),
      mayOrder && field("Your order number", reference),
      mayOrder && button("Place order", () => during("Placing the order…", place, shown), { kind: "primary" }),
    ];
    return shown;
  }

  const form = h("form", { oninput: () => render(answer) }, controls);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const inquiry = { product: product.value, quantity: quantity.valueAsNumber, wanted: dateIn(wanted) };
    during("Looking for room in the plan…", async () => {
      if (!(inquiry.quantity > 0)) throw new Error("the quantity must be more than 0");
      return offerOf(await request("POST", `${path}/quotes`, inquiry));
    });
  });

  /** @param {CustomerBook["products"]} products */
  function offer(products) {
    const chosen = product.value;
    if (products.map(({ id }) => id).join("\0") !== [...product.options].map(({ value }) => value).join("\0"))
      product.replaceChildren(...products.map(({ id }) => h("option", { value: id, selected: id === chosen }, id)));
    form.hidden = products.length === 0;
    render(hint, form.hidden && "The plant lists no product that you can order here. Ask its planner.");
  }

  return {
    element: h("aside", { class: "card quote", "aria-label": "New order" }, h("h2", { class: "lead" }, "New order"), hint, form, answer),
    offer,
  };
}
