// Where sites lie on the page.
/** @import { MapSite, Point } from "./types.js" */

/** @typedef {{x: number, y: number}} Spot */

const kmPerDegree = 111.2;

/**
 * Lays out sites in a box. Those with a position keep their directions and distances, with north at the top.
 * The others stand in a row below them, or on a ring if no site has one.
 * @param {MapSite[]} sites
 * @param {number} width
 * @param {number} height
 * @returns {{spots: Map<string, Spot>, project?: (point: Point) => Spot, pixelsPerKm?: number}}
 */
export function layOut(sites, width, height) {
  const points = sites.flatMap((site) => site.position ?? []);
  const loose = sites.filter((site) => !site.position);
  const [marginX, marginY] = [Math.min(130, width / 5), 70];
  if (points.length === 0) {
    const onRing = (/** @type {number} */ turn) => ({
      x: width / 2 - (width / 2 - marginX) * Math.cos(2 * Math.PI * turn),
      y: height / 2 - (height / 2 - marginY) * Math.sin(2 * Math.PI * turn),
    });
    return { spots: new Map(loose.map((site, i) => [site.id, onRing(i / loose.length)])) };
  }
  const narrowing = Math.cos((Math.PI / 180) * (points.reduce((sum, point) => sum + point.lat, 0) / points.length));
  /** @param {Point} point east of the first site by the shorter way round, which may cross the date line */
  const inKm = ({ lat, lon }) => ({ x: (((lon - points[0].lon + 540) % 360) - 180) * narrowing * kmPerDegree, y: -lat * kmPerDegree });
  const [xs, ys] = [points.map((point) => inKm(point).x), points.map((point) => inKm(point).y)];
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const room = height - (loose.length > 0 ? 90 : 0);
  const pixelsPerKm = Math.min((width - 2 * marginX) / Math.max(right - left, 1), (room - 2 * marginY) / Math.max(bottom - top, 1));
  /** @param {Point} point */
  const project = (point) => ({
    x: width / 2 + (inKm(point).x - (left + right) / 2) * pixelsPerKm,
    y: room / 2 + (inKm(point).y - (top + bottom) / 2) * pixelsPerKm,
  });
  /** @param {MapSite} site */
  const spot = (site) =>
    site.position ? project(site.position) : { x: (width * (loose.indexOf(site) + 1)) / (loose.length + 1), y: height - 80 };
  return { spots: new Map(sites.map((site) => [site.id, spot(site)])), project, pixelsPerKm };
}

/**
 * Returns a function that finds a label its place beside a spot: the first one that no spot and no earlier label covers.
 * @param {Spot[]} spots
 * @param {number} radius of a spot
 */
export function labelPlacer(spots, radius) {
  const taken = spots.map(({ x, y }) => [x - radius, y - radius, x + radius, y + radius]);
  /** @type {(spot: Spot, width: number, height: number) => Spot} the middle of its top edge */
  return ({ x, y }, width, height) => {
    const gap = radius + 4;
    const boxes = [
      [x - width / 2, y + gap],
      [x - width / 2, y - gap - height],
      [x + gap, y - height / 2],
      [x - gap - width, y - height / 2],
    ].map(([left, top]) => [left, top, left + width, top + height]);
    const box = boxes.find((a) => !taken.some((b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3])) ?? boxes[0];
    taken.push(box);
    return { x: box[0] + width / 2, y: box[1] };
  };
}
