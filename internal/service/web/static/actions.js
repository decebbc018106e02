// The forms of the planner's actions.
/** @import { Change, Kind, OrderDetail, Pin } from "./types.js" */
import { ask } from "./changes.js";
import { h, render } from "./dom.js";
import { get, route } from "./server.js";
import { state } from "./state.js";
import { clock, fromField, MINUTE, now, toDate, toField, unit } from "./time.js";

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
const field = (label, control, hint) => h("label", { class: "field" }, h("span", {}, label), control, hint && h("small", {}, hint));

/** @param {string} text */
const note = (text) => h("p", { class: "soft note" }, text);

/**
 * @param {string[]} ids
 * @param {string} [chosen]
 */
const options = (ids, chosen) => ids.map((id) => h("option", { value: id, selected: id === chosen }, id));

/**
 * @param {string} name
 * @param {number} [t]
 */
const momentInput = (name, t) =>
  h("input", { name, type: "datetime-local", step: unit() < MINUTE ? 1 : 60, value: t !== undefined && toField(t) });

/**
 * Returns the change that sends a reading. Its id keeps the twin from taking it for a repeat of an earlier one.
 * @param {string} title
 * @param {[source: string, kind: string, id: string]} topic
 * @param {object} payload
 * @returns {Omit<Change, "verb">}
 */
function reading(title, topic, payload) {
  const id = crypto.getRandomValues(new Uint32Array(2)).join("-");
  return { title, method: "POST", path: `readings/${route(...topic)}`, body: { ...payload, reading_id: id } };
}

const planner = () => state.status?.order_source ?? "planner";

/**
 * A choice among the resources that are down, or among the others.
 * @param {boolean} down
 * @param {{kind: Kind, id: string}} [chosen]
 */
function resourcePicker(down, chosen) {
  const all = /** @type {const} */ (["machine", "worker", "mold"])
    .flatMap((kind) =>
      (state.twin?.[`${kind}s`] ?? []).map((view) => ({ kind, view, source: kind === "mold" ? planner() : (view.site ?? "") })),
    )
    .filter(({ kind, view }) => (view.state === "down") === down || (kind === chosen?.kind && view.id === chosen.id));
  const groups = Map.groupBy(all.entries(), ([, r]) => (r.kind === "mold" ? "Molds" : `${r.view.site}: ${r.kind}s`));
  const select = h(
    "select",
    { name: "resource", required: true },
    [...groups].map(([label, members]) =>
      h(
        "optgroup",
        { label },
        members.map(([i, r]) => h("option", { value: i, selected: r.kind === chosen?.kind && r.view.id === chosen.id }, r.view.id)),
      ),
    ),
  );
  /** @returns {[string, string, string]} */
  const topic = () => {
    const { source, kind, view } = all[Number(select.value)];
    return [source, kind, view.id];
  };
  return { element: field("Machine, worker or mold", select, all.length ? "" : "Nothing is down."), topic };
}

/** @param {{kind: Kind, id: string}} [chosen] */
export function reportBreakdown(chosen) {
  const picker = resourcePicker(false, chosen);
  const repair = h("input", {
    name: "repair",
    placeholder: "not known",
    autocomplete: "off",
    pattern: "\\s*([0-9.]+\\s*[hms]\\s*)+",
    title: "A length of time, such as 45m or 1h30m",
  });
  ask({
    title: "Report a breakdown",
    verb: "Report breakdown",
    fields: [picker.element, field("Expected repair time", repair, "Such as 45m or 1h30m.")],
    change() {
      const length = repair.value.replaceAll(" ", "") || undefined;
      return reading(`${picker.topic()[2]} down${length ? ` for ${length}` : ""}`, picker.topic(), { state: "down", repair: length });
    },
  });
}

/** @param {{kind: Kind, id: string}} [chosen] */
export function reportRepair(chosen) {
  const picker = resourcePicker(true, chosen);
  ask({
    title: "Report a repair",
    verb: "Report repair",
    fields: [picker.element],
    change: () => reading(`${picker.topic()[2]} back at work`, picker.topic(), { state: "up" }),
  });
}

/** The fields that say what an order makes: a product, or the same operations as another order. */
function workPicker() {
  const products = state.pool?.products ?? [];
  const select = h("select", { name: "product", required: true }, options(products.length ? products : state.orders.map((o) => o.id)));
  if (products.length) return { element: field("Product", select), work: () => ({ product: select.value }) };
  /** @type {{id: string, operations: object[]}[]} */
  let orders = [];
  select.disabled = true;
  get("plant").then((plant) => {
    orders = plant.orders;
    select.disabled = false;
  });
  return {
    element: field("Same operations as", select),
    work: () => ({ operations: orders.find((o) => String(o.id) === select.value)?.operations }),
  };
}

export function addOrder() {
  const id = h("input", { name: "id", required: true, maxlength: 200, autocomplete: "off" });
  id.oninput = () => id.setCustomValidity(state.orders.some((o) => o.id === id.value.trim()) ? "There is an order of that name." : "");
  const picker = workPicker();
  /** @type {(name: string, value?: number) => HTMLInputElement} */
  const amount = (name, value) => h("input", { name, type: "number", min: 0, step: "any", value });
  const [quantity, lateCost, price] = [amount("quantity", 1), amount("late_cost", 1), amount("price")];
  const due = momentInput("due");
  const customers = state.pool?.customers ?? [];
  const customer = h("select", { name: "customer" }, h("option", { value: "" }, "none"), options(customers));
  /** @param {HTMLInputElement} input */
  const given = (input) => (input.value ? input.valueAsNumber : undefined);
  ask({
    title: "Add an order",
    verb: "Add order",
    fields: [
      field("Order", id),
      picker.element,
      field("Quantity", quantity),
      field("Due", due, `In ${state.status?.timezone}.`),
      field("Price a unit", price),
      field("Cost of lateness", lateCost, `For each ${unit() < MINUTE ? "second" : unit() > MINUTE ? "hour" : "minute"} late.`),
      customers.length > 0 && field("Customer", customer),
    ],
    change: () =>
      reading(`new order ${id.value.trim()}`, [planner(), "order", id.value.trim()], {
        id: id.value.trim(),
        ...picker.work(),
        quantity: given(quantity),
        price: given(price),
        late_cost: given(lateCost),
        due: due.value ? toDate(fromField(due.value)) : undefined,
        customer: customer.value || undefined,
      }),
  });
}

/** @param {string} id */
export function cancelOrder(id) {
  ask({
    title: `Cancel ${id}?`,
    verb: "Cancel order",
    fields: [note("Its operations that have not started leave the plan.")],
    change: () => reading(`${id} cancelled`, [planner(), "order", id], { state: "cancelled" }),
  });
}

/** @param {Pin} pin the place to offer */
export function pinOperation({ order, operation, machine = "", start = now() }) {
  const where = h("select", { name: "machine", required: true }, options([machine]));
  get(route("orders", order)).then((/** @type {OrderDetail | undefined} */ detail) =>
    render(where, options(detail?.machines[operation] ?? [], machine)),
  );
  const when = momentInput("start", start);
  ask({
    title: `Pin ${order} · ${operation}`,
    verb: "Pin",
    fields: [
      field("Machine", where),
      field("Start", when, "Leave it empty to pin the machine alone."),
      note("It runs there, at that moment or as soon after as it can. Other work is planned around it."),
    ],
    change() {
      const at = when.value ? Math.max(0, fromField(when.value)) : undefined;
      const title = `${order} · ${operation} pinned to ${where.value}${at === undefined ? "" : ` at ${clock(at)}`}`;
      return { title, method: "POST", path: "pins", body: { order, operation, machine: where.value, start: at } };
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

export const plantInput = () => h("input", { name: "plant", type: "file", required: true, accept: ".xlsx,.csv,.yaml,.yml,.json,.fjs" });

/**
 * @param {File} file
 * @returns {Change}
 */
export const plantChange = (file) => ({
  title: `plant from ${file.name}`,
  verb: "Replace plant",
  method: "PUT",
  path: `plant?name=${encodeURIComponent(file.name)}`,
  body: file,
});

export function uploadPlant() {
  const input = plantInput();
  ask({
    title: "Upload a plant",
    verb: "Replace plant",
    fields: [
      field("Workbook, CSV, YAML or JSON", input),
      note("What has happened is kept, and so are orders that came as readings and that the file does not name."),
    ],
    change: () => plantChange(/** @type {FileList} */ (input.files)[0]),
  });
}
