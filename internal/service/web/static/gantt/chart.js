/** @import { Schedule, Selection } from "../types.js" */
/** @import { Bar, Board, Lane } from "./lanes.js" */
/** @import { Scene } from "./paint.js" */
import { h, render } from "../dom.js";
import { isChosen, remember, state } from "../state.js";
import { DAY, HOUR, now, unit } from "../time.js";
import { Ink } from "./ink.js";
import { stack } from "./lanes.js";
import { paint } from "./paint.js";
import { axisHeight, Viewport } from "./viewport.js";

/** Returns the supplies that a chosen order takes, through all levels. */
const suppliersOf = remember((/** @type {Selection | undefined} */ selection, /** @type {Schedule | undefined} */ schedule) => {
  const pegs = Map.groupBy(schedule?.pegs ?? [], (peg) => peg.order);
  const found = new Set(selection?.kind === "order" ? [selection.id] : []);
  for (const order of found) pegs.get(order)?.forEach((peg) => found.add(peg.from));
  return found;
});

/** The Gantt chart: one canvas that stays in place while the browser scrolls a spacer as tall as all lanes. */
export class Chart {
  view = new Viewport();
  canvas = h("canvas", {
    tabindex: 0,
    role: "application",
    "aria-label":
      "Gantt chart. Arrow keys choose an operation, P pins it, plus and minus zoom, shift and arrows pan, N goes to now, F shows all.",
  });
  #spacer = h("div");
  scroller = h("div", { class: "scroller", tabindex: -1 }, this.canvas, this.#spacer);
  #tip = h("div", { class: "tip", "aria-live": "polite" });
  element = h("div", { class: "chart" }, this.scroller, this.#tip);

  /** Whether the chart moves on with the plant's clock. */
  following = false;
  /** @type {Bar | undefined} */
  hover;
  /** @type {Scene["drag"]} */
  drag;

  #frame = 0;
  #framed = false;
  #paintedNow = 0;
  /** CSS pixels to one of the viewport. The chart grows with the page's text, as on a screen on the wall. */
  #magnify = 1;
  /** @type {(() => void) | undefined} */
  #goBack;
  /** @type {(dark: boolean, fonts: string) => Ink} */
  #ink = remember(() => new Ink(/** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"))));

  constructor() {
    new ResizeObserver(() => this.#layOut()).observe(this.scroller);
    this.scroller.onscroll = () => this.repaint();
    document.fonts.addEventListener("loadingdone", () => this.repaint());
    setInterval(() => Math.abs(now() - this.#paintedNow) * this.view.scale >= 1 && this.repaint(), 100);
  }

  /** @param {Board} board */
  setBoard(board) {
    if (board !== this.view.board) {
      if (board.by !== this.view.board.by) this.scroller.scrollTop = 0;
      this.view.board = board;
      this.#layOut();
    }
    this.repaint();
  }

  #layOut() {
    const { view, canvas, scroller } = this;
    if (!scroller.clientWidth) return;
    this.#magnify = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
    [view.width, view.height] = [scroller.clientWidth / this.#magnify, scroller.clientHeight / this.#magnify];
    Object.assign(canvas.style, { width: `${scroller.clientWidth}px`, height: `${scroller.clientHeight}px` });
    const height = axisHeight + stack(view.board.lanes, view.height - axisHeight);
    this.#spacer.style.height = `${Math.max(0, height - view.height) * this.#magnify}px`;
    if (!this.#framed && view.board.lanes.length > 0) {
      this.#framed = true;
      this.#firstLook();
    }
    this.#paint();
  }

  /** Starts at now, close enough to read the label of a typical bar. A plan that fits at that scale is shown whole. */
  #firstLook() {
    const { view } = this;
    const lengths = view.board.lanes.flatMap((lane) => lane.bars.map((bar) => bar.end - bar.start)).sort((a, b) => a - b);
    const legible = ((lengths[lengths.length >> 1] || HOUR / unit()) * (view.width - view.gutter)) / 60;
    const ahead = view.board.extent[1] - now();
    if (ahead <= 0) return this.showAll();
    view.show(0, Math.min(legible, ahead * 1.25, (14 * DAY) / unit()));
    this.showNow();
  }

  showNow() {
    this.following = true;
    this.repaint();
  }

  showAll() {
    const [first, to] = this.view.board.extent;
    const from = first - now() < to - first ? Math.min(first, now()) : first;
    this.move((view) => view.show(from - (to - from) * 0.02, (to - from) * 1.04));
  }

  /**
   * Zooms about now while the chart follows it, and otherwise about the middle.
   * @param {number} factor
   */
  zoom(factor) {
    this.view.zoom(factor);
    this.repaint();
  }

  /**
   * Changes what is on show at the user's wish, which ends following the clock.
   * @param {(view: Viewport) => void} change
   */
  move(change) {
    this.following = false;
    change(this.view);
    this.showTip(undefined);
    this.repaint();
  }

  /**
   * Scrolls and pans, if that is needed to have a lane and one of its bars on show.
   * @param {Lane} lane
   * @param {Bar} [bar]
   */
  reveal(lane, bar) {
    const { view } = this;
    this.scrollTo(Math.max(Math.min(view.scroll, lane.top), lane.top + lane.height + axisHeight - view.height));
    if (bar && (bar.leave < view.from || bar.start > view.to)) this.move(() => view.show(bar.start - view.length * 0.3, view.length));
  }

  /** @param {number} pixels of the viewport */
  scrollTo(pixels) {
    this.scroller.scrollTop = pixels * this.#magnify;
    this.view.scroll = Math.round(this.scroller.scrollTop / this.#magnify);
  }

  /**
   * Returns where an event is on the viewport.
   * @param {MouseEvent} event
   */
  place(event) {
    return { x: event.offsetX / this.#magnify, y: event.offsetY / this.#magnify };
  }

  /**
   * Shows the first changes of a comparison made at a moment, or with none goes back to what was on show before.
   * @param {number | undefined} at
   */
  lookAtChanges(at) {
    const { view } = this;
    if (at === undefined) {
      this.#goBack?.();
      this.#goBack = undefined;
      return;
    }
    const [{ from, length }, { following }] = [view, this];
    this.#goBack ??= () => {
      this.move(() => view.show(from, length));
      this.following = following;
    };
    const changed = view.board.lanes.flatMap((lane) => lane.bars.filter((bar) => bar.changed)).sort((a, b) => a.start - b.start);
    if (changed.length === 0) return;
    const first = changed[0].start - at > length ? changed[0].start : Math.min(at, changed[0].start);
    const last = changed.slice(0, 100).reduce((t, bar) => Math.max(t, bar.end, bar.was?.end ?? 0), first);
    const span = Math.min(Math.max(last - first, length / 2), length * 1.5);
    this.move(() => view.show(first - span * 0.06, span * 1.1));
    this.reveal(changed[0].lane);
  }

  /** The bar of the chosen operation. */
  focus() {
    const { selection } = state;
    return selection?.kind === "order"
      ? this.view.board.bars.get(selection.id)?.findLast((bar) => isChosen(bar.row, selection))
      : undefined;
  }

  /**
   * Shows lines of text beside a place on the canvas, or hides them.
   * @param {{x: number, y: number, lines: (string | false | undefined)[]} | undefined} note
   */
  showTip(note) {
    const tip = this.#tip;
    render(
      tip,
      note?.lines.map((line) => line && h("p", {}, line)),
    );
    if (!note) return;
    const [x, y] = [note.x * this.#magnify, note.y * this.#magnify];
    const left = Math.max(4, Math.min(x + 12, this.scroller.clientWidth - tip.offsetWidth - 4));
    const top = y + 20 + tip.offsetHeight > this.scroller.clientHeight ? y - 16 - tip.offsetHeight : y + 20;
    tip.style.translate = `${left}px ${top}px`;
  }

  repaint() {
    this.#frame ||= requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    const { view, canvas } = this;
    if (!canvas.isConnected || !view.width) return;
    const { selection, twin, comparison } = state;
    const { by } = view.board;
    this.#paintedNow = now();
    if (this.following && !this.drag) view.from = this.#paintedNow - view.length * 0.15;
    view.scroll = Math.round(this.scroller.scrollTop / this.#magnify);
    const density = devicePixelRatio * this.#magnify;
    const [width, height] = [view.width, view.height].map((size) => Math.round(size * density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const ink = this.#ink(state.dark, document.fonts.status);
    ink.context.setTransform(density, 0, 0, density, 0, 0);
    paint({
      view,
      ink,
      now: this.#paintedNow,
      focus: this.focus(),
      hover: this.hover,
      drag: this.drag,
      order: selection?.kind === "order" ? selection.id : undefined,
      suppliers: suppliersOf(selection, (comparison ?? state).schedule),
      lane: selection?.kind === "order" ? undefined : selection,
      down: new Set(by === "order" || comparison ? [] : twin?.[`${by}s`].filter((r) => r.state === "down").map((r) => r.id)),
    });
  }
}
