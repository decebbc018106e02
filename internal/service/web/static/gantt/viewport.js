/** @import { Bar, Board, Lane } from "./lanes.js" */
import { DAY, unit } from "../time.js";
import { firstIndex } from "./spans.js";

export const axisHeight = 46;

/** The part of a board that is on show, and where its times and lanes fall on the canvas. */
export class Viewport {
  /** @type {Board} */
  board = { by: "machine", lanes: [], named: new Map(), bars: new Map(), extent: [0, 1], comparing: false };
  width = 0;
  height = 0;
  scroll = 0;
  /** The time at the left edge. */
  from = 0;
  /** The length of time on show. */
  length = 1;

  /** Whether the chart is as narrow as on a phone. */
  get narrow() {
    return this.width < 600;
  }

  /** The width of the column of names. */
  get gutter() {
    return this.narrow ? 104 : 156;
  }

  get to() {
    return this.from + this.length;
  }

  /** Pixels a unit of time. */
  get scale() {
    return Math.max(1, this.width - this.gutter) / this.length;
  }

  /** @param {number} t */
  x(t) {
    return this.gutter + (t - this.from) * this.scale;
  }

  /** @param {number} x */
  time(x) {
    return this.from + (x - this.gutter) / this.scale;
  }

  /** @param {Lane} lane */
  y(lane) {
    return axisHeight + lane.top - this.scroll;
  }

  /**
   * @param {number} from
   * @param {number} length
   */
  show(from, length) {
    this.length = Math.min(Math.max(length, 10_000 / unit()), (4000 * DAY) / unit());
    this.from = Math.min(Math.max(from, -this.length - (366 * DAY) / unit()), (4000 * DAY) / unit());
  }

  /**
   * Zooms in by a factor, and keeps the time at `x` in its place.
   * @param {number} factor
   */
  zoom(factor, x = (this.gutter + this.width) / 2) {
    const t = this.time(x);
    this.show(this.from, this.length / factor);
    this.pan(this.x(t) - x);
  }

  /** @param {number} pixels */
  pan(pixels) {
    this.show(this.from + pixels / this.scale, this.length);
  }

  lanesOnShow() {
    const { lanes } = this.board;
    return lanes.slice(
      firstIndex(lanes.length, (i) => lanes[i].top + lanes[i].height > this.scroll),
      firstIndex(lanes.length, (i) => this.y(lanes[i]) >= this.height),
    );
  }

  /**
   * Returns the top and the height of the bars on a track. A comparison leaves room for ghosts beneath them.
   * @param {Lane} lane
   */
  slot(lane, track = 0) {
    const pad = lane.height < 36 ? 4 : 6;
    const pitch = (lane.height - 2 * pad + 1 - (this.board.comparing ? 7 : 0)) / lane.tracks;
    return { top: Math.round(this.y(lane) + pad + track * pitch), height: Math.floor(pitch) - 1 };
  }

  /** @param {number} y */
  laneAt(y) {
    const lane = y < axisHeight ? undefined : this.lanesOnShow().find((l) => y < this.y(l) + l.height);
    return lane?.kind === "band" ? undefined : lane;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {Bar | undefined}
   */
  barAt(x, y) {
    const lane = this.laneAt(y);
    if (!lane || x < this.gutter) return undefined;
    const t = this.time(x);
    for (let i = firstIndex(lane.bars.length, (k) => lane.reach[k] >= t - 1 / this.scale); lane.bars[i]?.start <= t + 1 / this.scale; i++) {
      const bar = lane.bars[i];
      const { top, height } = this.slot(lane, bar.track);
      if (this.x(bar.leave) >= x - 1 && y >= top - 1 && y <= top + height) return bar;
    }
    return undefined;
  }
}
