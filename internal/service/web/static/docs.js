// Shows the OpenAPI description, so that reading it needs nothing from outside.
/** @import { Child } from "./dom.js" */
import { byId, h, render } from "./dom.js";
import { followTheme } from "./theme.js";

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string} [format]
 * @property {string | string[]} [type]
 * @property {unknown[]} [enum]
 * @property {Schema} [items]
 * @property {string} [description]
 * @property {Record<string, Schema>} [properties]
 *
 * @typedef {Record<string, {schema?: Schema}>} Content
 * @typedef {object} Operation
 * @property {string[]} tags
 * @property {string} summary
 * @property {string} [description]
 * @property {{name: string, in: string, description?: string, schema: Schema}[]} [parameters]
 * @property {{description?: string, content: Content}} [requestBody]
 * @property {Record<string, {description: string, content?: Content}>} responses
 */

/**
 * @param {Schema | undefined} schema
 * @returns {Child[]}
 */
function typeOf(schema) {
  const name = schema?.$ref?.split("/").at(-1);
  if (name) return [h("a", { href: `#${name}`, onclick: () => byId(name).setAttribute("open", "") }, name)];
  if (schema?.format === "binary") return ["a file"];
  if (schema?.items) return ["list of ", ...typeOf(schema.items)];
  return [schema?.enum?.join(" | ") ?? [schema?.type ?? "any"].flat().join(" or ")];
}

/**
 * @param {string} title
 * @param {[name: string, schema: Schema | undefined, description: string | undefined][]} rows
 */
function section(title, rows) {
  return rows.length === 0
    ? []
    : [
        h("h3", {}, title),
        h(
          "table",
          {},
          rows.map(([name, schema, description]) =>
            h("tr", {}, h("td", {}, h("code", {}, name)), h("td", {}, typeOf(schema)), h("td", { class: "soft" }, description)),
          ),
        ),
      ];
}

/** @param {{method: string, path: string} & Operation} op */
function operation(op) {
  return h(
    "details",
    {},
    h(
      "summary",
      {},
      h("span", { class: `badge ${op.method === "get" ? "info" : "warn"}` }, op.method.toUpperCase()),
      h("code", {}, op.path),
      h("span", { class: "soft" }, op.summary),
    ),
    h(
      "div",
      {},
      h("p", {}, op.description),
      section(
        "Parameters",
        (op.parameters ?? []).map((p) => [`${p.name} (${p.in})`, p.schema, p.description]),
      ),
      section(
        "Body",
        Object.entries(op.requestBody?.content ?? {}).map(([type, { schema }]) => [type, schema, op.requestBody?.description]),
      ),
      section(
        "Answers",
        Object.entries(op.responses).flatMap(([status, { description, content = {} }]) =>
          Object.entries(content).map(
            ([type, { schema }]) => /** @type {[string, Schema | undefined, string]} */ ([`${status} ${type}`, schema, description]),
          ),
        ),
      ),
    ),
  );
}

/** @param {[name: string, schema: Schema]} entry */
function schemaDetails([name, schema]) {
  const fields = section(
    "Fields",
    Object.entries(schema.properties ?? {}).map(([key, field]) => [key, field, field.description]),
  );
  const about = h("p", {}, schema.description ?? (!schema.properties && typeOf(schema)[0]));
  return h("details", { id: name }, h("summary", {}, h("code", {}, name)), h("div", {}, about, fields));
}

followTheme();
/** @type {{tags: {name: string}[], paths: Record<string, Record<string, Operation>>, components: {schemas: Record<string, Schema>}}} */
const api = await (await fetch(new URL("openapi.json", location.origin + location.pathname))).json();
const operations = Object.entries(api.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, op]) => ({ method, path, ...op })),
);
render(
  byId("reference"),
  api.tags.flatMap(({ name }) => [
    h("h2", {}, name),
    h("div", { class: "card" }, operations.filter((op) => op.tags.includes(name)).map(operation)),
  ]),
  h("h2", {}, "Schemas"),
  h("div", { class: "card" }, Object.entries(api.components.schemas).map(schemaDetails)),
);
