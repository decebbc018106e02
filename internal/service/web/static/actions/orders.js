// The forms about orders and their operations.
/** @import { Order, OrderDetail, Pin, Row } from "../types.js" */
import { complain } from "../changes.js";
import { h, render } from "../dom.js";
import { number } from "../figures.js";
import { ask, dateIn, field, momentInput, note, options, plannerSource, reading } from "../forms.js";
import { get, route } from "../server.js";
import { state } from "../state.js";
import { clock, fromField, MINUTE, now, toDate, unit } from "../time.js";

/** The fields that say what an order makes: a product, or the same operations as another order. */
function workPicker() {
  const products = state.pool?.products ?? [];
  const select = h(
    "select",
    { name: "product", required: true },
    options(products.length ? products : (state.orders ?? []).map((o) => o.id)),
  );
  if (products.length) return { element: field("Product", select), work: () => ({ product: select.value }) };
  /** @type {{id: string, operations: object[]}[]} */
  let orders = [];
  select.disabled = true;
  get("plant").then((plant) => {
    orders = plant.orders;
    select.disabled = false;
  }, complain);
  return {
    element: field("Same operations as", select),
    work: () => ({ operations: orders.find((o) => String(o.id) === select.value)?.operations }),
  };
}

/**
 * The fields of what a planner can change of an order. `values` gives their keys as in a plant file, with null for an empty one.
 * @param {Partial<Order>} order
 */
function termFields(order) {
  /** @type {(name: string, value?: number, required?: boolean) => HTMLInputElement} */
  const amount = (name, value, required) => h("input", { name, type: "number", min: 0, step: "any", value, required });
  /** @type {(name: string, ids: string[], chosen?: string) => HTMLSelectElement} */
  const optional = (name, ids, chosen) => h("select", { name }, h("option", { value: "" }, "none"), options(ids, chosen));
  /** @param {HTMLInputElement} input */
  const given = (input) => (input.value ? input.valueAsNumber : null);
  const priorities = Object.keys(state.pool?.priorities ?? {});
  const customers = [...new Set([...(state.pool?.customers ?? []), ...(state.orders ?? []).flatMap((o) => o.customer ?? [])])].sort();
  const quantity = amount("quantity", order.quantity, true);
  const [release, due] = [momentInput("release", order.release), momentInput("due", order.due)];
  const [lateCost, price] = [amount("late_cost", order.late_cost), amount("price", order.price)];
  const priority = optional("priority", priorities, order.priority);
  const customer = h("input", { name: "customer", list: "customers", value: order.customer, placeholder: "none", autocomplete: "off" });
  const timeUnit = unit() < MINUTE ? "second" : unit() > MINUTE ? "hour" : "minute";
  return {
    fields: [
      field("Quantity", quantity),
      h("div", {}, field("Customer", customer), h("datalist", { id: "customers" }, options(customers))),
      field("Due", due, `In ${state.status?.timezone}.`),
      field("Start no earlier than", release),
      priorities.length > 0 && field("Priority", priority),
      field("Cost of lateness", lateCost, `For each ${timeUnit} late. Empty: ${priorities.length > 0 ? "by its priority" : "1"}.`),
      field("Price a unit", price),
    ],
    values: () => ({
      quantity: given(quantity),
      customer: customer.value.trim() || null,
      due: dateIn(due) ?? null,
      release: dateIn(release) ?? null,
      priority: priority.value || null,
      late_cost: given(lateCost),
      price: given(price),
    }),
  };
}

export function addOrder() {
  const name = h("input", { name: "id", required: true, maxlength: 200, autocomplete: "off" });
  const picker = workPicker();
  const { fields, values } = termFields({ quantity: 1 });
  ask({
    title: "Add an order",
    verb: "Add order",
    fields: [field("Order", name), picker.element, ...fields],
    change() {
      const id = name.value.trim();
      if (!id) throw new Error("the order needs a name that is more than blanks");
      const terms = Object.fromEntries(Object.entries(values()).filter(([, value]) => value !== null));
      return reading(`new order ${id}`, [plannerSource(), "order", id], { id, new: true, ...picker.work(), ...terms });
    },
  });
}

/**
 * Sends only what the planner changed, with what it was, so that another planner's edit is never overwritten.
 * @param {Order} order
 */
export function editOrder(order) {
  const { fields, values } = termFields(order);
  /** @type {Record<string, unknown>} */
  const shown = values();
  /** @type {Record<string, unknown>} a field holds a moment to the minute only */
  const exact = {
    ...shown,
    due: order.due === undefined ? null : toDate(order.due),
    release: order.release ? toDate(order.release) : null,
  };
  ask({
    title: `Change ${order.id}`,
    verb: "Change order",
    fields,
    change() {
      const changed = Object.entries(values()).filter(([key, value]) => value !== shown[key]);
      if (changed.length === 0) throw new Error("nothing is changed yet");
      const was = Object.fromEntries(changed.map(([key]) => [key, exact[key]]));
      const title = `${order.id} with a new ${changed.map(([key]) => key.replace("_", " ")).join(", ")}`;
      return { title, method: "PATCH", path: route("orders", order.id), body: { ...Object.fromEntries(changed), was } };
    },
  });
}

/** @param {string} id */
export function cancelOrder(id) {
  ask({
    title: `Cancel ${id}?`,
    verb: "Cancel order",
    fields: [note("Its operations that have not started leave the plan.")],
    change: () => reading(`${id} cancelled`, [plannerSource(), "order", id], { state: "cancelled" }),
  });
}

/** @param {Order} order */
export function makeTheRest({ id, short = 0 }) {
  ask({
    title: `Make the rest of ${id}?`,
    verb: "Make the rest",
    fields: [note(`takt plans the ${number(short)} units that are missing.`)],
    change: () => reading(`the rest of ${id} planned`, [plannerSource(), "order", id], { make_short: true }),
  });
}

/** @param {Pick<Row, "order" | "operation">} row one that has begun */
export function endPart({ order, operation }) {
  const done = h("input", { name: "done", type: "number", min: 0, step: "any", placeholder: "not known" });
  ask({
    title: `End ${order} · ${operation} here?`,
    verb: "Move the rest",
    fields: [
      field("Good units so far", done, "Left empty, takt estimates them."),
      note("What is made stays made. The rest is planned afresh, on any machine that can run it."),
    ],
    change: () =>
      reading(`the rest of ${order} · ${operation} planned afresh`, [plannerSource(), "operation", order, operation], {
        state: "stopped",
        done: done.value ? done.valueAsNumber : undefined,
      }),
  });
}

/** @param {Pin} pin the place to offer */
export function pinOperation({ order, operation, machine = "", start = now() }) {
  const where = h("select", { name: "machine", required: true }, options([machine]));
  get(route("orders", order)).then(
    (/** @type {OrderDetail | undefined} */ detail) => render(where, options(detail?.machines[operation] ?? [], where.value)),
    complain,
  );
  const when = momentInput("start", start);
  const earliest = Math.min(fromField(when.value), now() - MINUTE / unit());
  ask({
    title: `Pin ${order} · ${operation}`,
    verb: "Pin",
    fields: [
      field("Machine", where),
      field("Start", when, "Leave it empty to pin the machine alone."),
      note("It runs there, at that moment or as soon after as it can. Other work is planned around it."),
    ],
    change() {
      const at = when.value ? fromField(when.value) : undefined;
      if (at !== undefined && at < earliest) throw new Error(`${clock(at)} has passed; give a later start, or leave it empty`);
      const title = `${order} · ${operation} pinned to ${where.value}${at === undefined ? "" : ` at ${clock(at)}`}`;
      return { title, method: "POST", path: "pins", body: { order, operation, machine: where.value, start: at && Math.max(0, at) } };
    },
  });
}

/** @param {Pin} pin */
export function unpin({ order, operation }) {
  ask({
    title: `Unpin ${order} · ${operation}?`,
    verb: "Unpin",
    fields: [note("takt may then move it wherever that pays.")],
    change: () => ({ title: `${order} · ${operation} unpinned`, method: "POST", path: "pins", body: { order, operation } }),
  });
}
