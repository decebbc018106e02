import { hues } from "./lanes.js";

/** The chart's colours, patterns and fonts, from the style sheet's theme. */
export class Ink {
  /** @type {Map<string, number>} */
  #widths = new Map();

  /** @param {CanvasRenderingContext2D} context */
  constructor(context) {
    const style = getComputedStyle(document.documentElement);
    /** @param {string} name */
    const read = (name) => style.getPropertyValue(`--${name}`).trim();
    this.context = context;
    this.surface = read("surface");
    this.sunken = read("sunken");
    this.line = read("line");
    this.text = read("text");
    this.soft = read("soft");
    this.accent = read("accent");
    this.onAccent = read("on-accent");
    this.bad = read("bad");
    this.closed = read("closed");
    this.done = read("bar-done");
    this.use = read("bar-use");
    this.trip = read("bar-trip");
    this.bars = Array.from({ length: hues }, (_, i) => read(`bar-${i}`));
    this.font = `500 12px ${read("font")}`;
    this.bold = `600 12.5px ${read("font")}`;
    this.setup = this.#pattern("transparent", read("bar-setup"), 2, "M1 0V8M5 0V8");
    this.down = this.#pattern(read("bad-soft"), this.bad, 1.6, "M-2 2 2-2M0 8 8 0M6 10 10 6");
    this.maintenance = this.#pattern(this.sunken, this.soft, 0.8, "M-2 6 2 10M0 0 8 8M6-2 10 2");
    this.service = this.#pattern(read("warn"), read("warn-soft"), 1, "M0 4H8M4 0V8");
    this.noWindow = this.#pattern(this.closed, this.soft, 1, "M3 3.5h1");
  }

  /**
   * @param {string} ground
   * @param {string} stroke
   * @param {number} width
   * @param {string} path within 8 by 8 pixels
   */
  #pattern(ground, stroke, width, path) {
    const tile = new OffscreenCanvas(8, 8);
    const c = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
    Object.assign(c, { fillStyle: ground, strokeStyle: stroke, lineWidth: width });
    c.fillRect(0, 0, 8, 8);
    c.stroke(new Path2D(path));
    return this.context.createPattern(tile, "repeat") ?? ground;
  }

  /**
   * Fills a small shape at a place.
   * @param {Path2D} shape
   * @param {number} x
   * @param {number} y
   */
  stamp(shape, x, y) {
    this.context.translate(x, y);
    this.context.fill(shape, "evenodd");
    this.context.translate(-x, -y);
  }

  /**
   * Returns the width of a label in `font`, which must be the context's font. Measuring is slow, so it keeps the answers.
   * @param {string} text
   */
  width(text) {
    let width = this.#widths.get(text);
    if (width === undefined) {
      if (this.#widths.size > 50_000) this.#widths.clear();
      this.#widths.set(text, (width = this.context.measureText(text).width));
    }
    return width;
  }

  /**
   * Cuts a label to a width. It keeps the end, which is where ids tend to differ.
   * @param {string} text
   * @param {number} room
   */
  shorten(text, room) {
    const width = this.width(text);
    if (width <= room) return text;
    const kept = Math.floor(((room - 12) / width) * text.length);
    return kept < 3 ? "" : `…${text.slice(-kept)}`;
  }
}
