/** @import { View } from "../types.js" */
/** @import { Spot } from "./projection.js" */
/** @import { MapSite, NetworkMap, Trip } from "./types.js" */
import { h, render, svg } from "../dom.js";
import { fetched } from "../fetched.js";
import { count, number, some } from "../figures.js";
import { state, update } from "../state.js";
import { clock, now } from "../time.js";
import { link, titledList } from "../widgets.js";
import { pending } from "./parts.js";
import { labelPlacer, layOut } from "./projection.js";

const siteRadius = 17;
const listed = 30;

/** @param {MapSite} site */
const stateOf = ({ running, machines, down }) => `${running} of ${machines} at work${down ? `, ${down} down` : ""}`;

/**
 * A site is a ring, filled by the share of its machines that are at work and that are down, around the number of its molds.
 * @param {MapSite} site
 * @param {Spot} at
 * @param {ReturnType<typeof labelPlacer>} placeLabel
 * @param {boolean} brief
 */
function siteMark(site, at, placeLabel, brief) {
  /** @type {(look: string, from: number, machines: number) => SVGElement} */
  const arc = (look, from, machines) =>
    svg("circle", {
      class: look,
      r: siteRadius - 3,
      pathLength: Math.max(site.machines, 1),
      "stroke-dasharray": `0 ${from} ${machines} ${site.machines + 1}`,
      transform: "rotate(-90)",
    });
  const label = placeLabel(at, Math.max(8 * site.id.length, brief ? 0 : 6 * stateOf(site).length), brief ? 16 : 32);
  const [x, y] = [label.x - at.x, label.y - at.y];
  return svg(
    "g",
    { class: "site", "data-key": site.id, transform: `translate(${at.x} ${at.y})` },
    svg("title", {}, `${site.id}: ${stateOf(site)}. ${site.molds.length > 0 ? `Molds: ${some(site.molds, 20)}` : ""}`),
    svg("circle", { class: "ring", r: siteRadius - 3 }),
    arc("running", 0, site.running),
    arc("down", site.running, site.down),
    svg("text", { class: "molds", y: 4 }, site.molds.length > 0 && site.molds.length),
    svg("text", { class: "name", x, y: y + 12 }, site.id),
    !brief && svg("text", { x, y: y + 28 }, stateOf(site)),
  );
}

/** @param {number} pixelsPerKm */
function scaleBar(pixelsPerKm) {
  const most = 120 / pixelsPerKm;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = power * ([5, 2].find((n) => n * power <= most) ?? 1);
  return [
    svg("path", { class: "scale", d: `M16 24v5h${km * pixelsPerKm}v-5` }),
    svg("text", { class: "start", x: 20, y: 22 }, `${number(km)} km · north is up`),
  ];
}

/**
 * @param {NetworkMap} map
 * @param {number} width
 * @param {number} height
 */
function drawing(map, width, height) {
  const { spots, project, pixelsPerKm } = layOut(map.sites, width, height);
  /** @type {(look: string, a?: Spot, b?: Spot) => SVGElement | undefined} */
  const line = (look, a, b) => a && b && svg("line", { class: look, x1: a.x, y1: a.y, x2: b.x, y2: b.y });
  const placeLabel = labelPlacer([...spots.values()], siteRadius);
  const sites = map.sites.map((site) => siteMark(site, spots.get(site.id) ?? { x: 0, y: 0 }, placeLabel, map.sites.length > 12));

  /** @type {(kind: "mold" | "order", trip: Trip) => SVGElement | undefined} */
  function traveller(kind, trip) {
    const [from, to] = [spots.get(trip.from), spots.get(trip.to)];
    if (!to) return undefined;
    const start = from ?? to;
    const share = Math.min(Math.max((now() - trip.depart) / (trip.arrive - trip.depart) || 0, 0), 1);
    const at = (trip.seen && project?.(trip.seen)) ?? { x: start.x + share * (to.x - start.x), y: start.y + share * (to.y - start.y) };
    const [x, y] = [Math.min(Math.max(at.x, 12), width - 12), Math.min(Math.max(at.y, 12), height - 12)];
    const label = placeLabel({ x, y }, 7 * trip.id.length, 14);
    const heading = (Math.atan2(to.y - y, to.x - x) * 180) / Math.PI;
    return svg(
      "g",
      { class: `traveller ${kind}`, "data-key": `${kind} ${trip.id}`, onclick: () => update({ selection: { kind, id: trip.id } }) },
      svg("title", {}, `${trip.id}: ${trip.from} to ${trip.to}, arrives ${clock(trip.arrive)}`),
      line("ahead", { x, y }, to),
      svg("path", {
        d: kind === "mold" ? "M11 0-8 8-4 0-8-8Z" : "M8 0 3 5h-9v-10h9Z",
        transform: `translate(${x} ${y}) rotate(${heading})`,
      }),
      svg("text", { x: label.x, y: label.y + 11 }, trip.id),
    );
  }

  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "The sites, and what travels between them" },
    svg(
      "g",
      { "data-key": "roads" },
      map.roads.map(([a, b]) => line("road", spots.get(a), spots.get(b))),
    ),
    svg("g", { "data-key": "scale" }, pixelsPerKm ? scaleBar(pixelsPerKm) : []),
    svg("g", { "data-key": "sites" }, sites),
    map.goods.map((trip) => traveller("order", trip)),
    map.molds.filter((trip) => trip.under_way).map((trip) => traveller("mold", trip)),
  );
}

/** @param {NetworkMap} map */
function lists(map) {
  /** @type {(kind: "mold" | "order") => (trip: Trip) => HTMLElement[]} */
  const item = (kind) => (trip) => [
    h("p", {}, link({ kind, id: trip.id }), ` ${trip.from} → ${trip.to}`),
    h("small", {}, trip.under_way ? `arrives ${clock(trip.arrive)}${trip.seen ? ", tracked" : ""}` : `leaves ${clock(trip.depart)}`),
  ];
  const moving = [...map.molds.filter((trip) => trip.under_way).map(item("mold")), ...map.goods.map(item("order"))];
  const coming = map.molds.filter((trip) => !trip.under_way);
  const loose = map.sites.filter((site) => !site.position).map((site) => site.id);
  const held = map.sites.filter((site) => site.molds.length > 0);
  return [
    loose.length > 0 &&
      h("p", { class: "caution" }, `The plant gives no position for ${some(loose)}, so that part of the map is only a diagram.`),
    ...(moving.length > 0
      ? titledList("Under way", "trips", moving)
      : [h("h3", {}, "Under way"), h("p", { class: "soft" }, "Nothing is on the road.")]),
    ...titledList(`Mold trips to come: ${number(coming.length)}`, "trips", coming.slice(0, listed).map(item("mold"))),
    ...held.flatMap((site) => [
      h("h3", {}, `${count(site.molds.length, "mold")} at ${site.id}`),
      h(
        "p",
        { class: "names" },
        site.molds.map((id) => link({ kind: "mold", id })),
      ),
    ]),
  ];
}

/**
 * The sites where they lie, with the molds at each and all that travels between them.
 * @returns {View}
 */
export function mapView() {
  const read = fetched(3000);
  const [canvas, side] = [h("div", { class: "ground" }), h("div", { class: "travel" })];
  new ResizeObserver(() => update()).observe(canvas);

  function refresh() {
    const { value, problem } = read("map");
    const map = /** @type {NetworkMap | undefined} */ (value);
    render(canvas, map ? drawing(map, canvas.clientWidth, canvas.clientHeight) : pending(problem));
    render(side, map && lists(map));
  }

  const keys = [
    ["at-work", "Machines at work"],
    ["broken", "Down"],
    ["mold", "Mold under way"],
    ["order", "Order under way"],
  ].map(([look, name]) => h("li", {}, h("i", { class: look }), name));
  const legend = h("ul", { class: "legend" }, keys, h("li", {}, "A number counts the molds at a site"));
  return {
    element: h("section", { class: "card map", "aria-label": "Map" }, h("div", {}, canvas, side), legend),
    refresh,
    get wide() {
      return !state.selection;
    },
  };
}
