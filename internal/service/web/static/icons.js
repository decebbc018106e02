import { svg } from "./dom.js";

const ring = "M10 2.5a7.5 7.5 0 1 0 0 15a7.5 7.5 0 1 0 0-15";

/** Outlines on a grid of 20 by 20. */
const outlines = {
  alert: "M10 3 2.2 16.5h15.6ZM10 8v4m0 2.3v.1",
  bell: "M3.5 14.5h13L15 12V8A5 5 0 0 0 5 8v4ZM8.3 17h3.4",
  blocked: `${ring}M4.8 4.8l10.4 10.4`,
  box: "M3 6.5 10 3l7 3.5v7L10 17l-7-3.5ZM3 6.5 10 10l7-3.5M10 10v7",
  calendar: "M3 5h14v12H3ZM3 9h14M7 3v3.5M13 3v3.5",
  check: "M4 10.5l4 4 8-9",
  clock: `${ring}M10 6v4.3l2.7 1.7`,
  close: "M5 5l10 10M15 5 5 15",
  dice: "M3.5 3.5h13v13h-13ZM7 7v.1M13 7v.1M10 10v.1M7 13v.1M13 13v.1",
  download: "M10 3v10m-4-4 4 4 4-4M3.5 16.5h13",
  edit: "M3.5 16.5l1-4 9-9 3 3-9 9ZM11.5 5.5l3 3",
  eye: "M2 10s3-5.5 8-5.5 8 5.5 8 5.5-3 5.5-8 5.5S2 10 2 10ZM10 7.8a2.2 2.2 0 1 0 .1 0",
  flask: "M7.5 3h5M8.5 3v5L4 16a.7.7 0 0 0 .6 1h10.8a.7.7 0 0 0 .6-1l-4.5-8V3M6 12.5h8",
  front: "M3 3v14h14M7 5.5v.1M9 10.5v.1M14.5 13v.1M7 5.5l2 5 5.5 2.5",
  history: "M3 10a7 7 0 1 0 2.2-5.1L3 7m0-4v4h4M10 6.5v4l2.5 1.5",
  layers: "M10 3 2.5 7 10 11l7.5-4ZM2.5 10.2 10 14.2l7.5-4M2.5 13.4 10 17.4l7.5-4",
  list: "M7.5 5H17M7.5 10H17M7.5 15H17M3.5 5v.1m0 4.9v.1m0 4.9v.1",
  load: "M4.5 17v-6M10 17V3.5M15.5 17V8",
  logout: "M8 3.5H3.5v13H8M8 10h9m-3.5-3.5L17 10l-3.5 3.5",
  machine: "M3 17V8l4.5 3V8l4.5 3V3.5h4.5V17Z",
  map: "M2.5 5.5l5-2 5 2 5-2v11l-5 2-5-2-5 2ZM7.5 3.5v11M12.5 5.5v11",
  minus: "M4.5 10h11",
  moon: "M16.5 12A7 7 0 0 1 8 3.5a7 7 0 1 0 8.5 8.5Z",
  more: "M3.5 5.5h13M3.5 10h13M3.5 14.5h13",
  offline: "M3 3l14 14M6.5 11.5a5 5 0 0 1 3-1.4M3 8a10 10 0 0 1 3-2m3.5-1a10 10 0 0 1 7.5 3M10 15v.1",
  pause: "M7 4.5v11m6-11v11",
  pin: "M7 3h6M8 3v5l-3 4h10l-3-4V3M10 12v5.5",
  plan: "M3 5h8M7 10h10M5 15h7",
  play: "M6.5 4v12l9.5-6Z",
  plus: "M10 4.5v11M4.5 10h11",
  print: "M6 7V3h8v4M6 14H3V7h14v7h-3M6 11.5h8V17H6Z",
  receipt: "M4.5 2.5h11v15l-2.7-1.5-2.8 1.5L7.2 16l-2.7 1.5ZM7.5 7h5M7.5 10.5h5",
  reorder: "M4 6.5h12m-3-3 3 3-3 3M16 13.5H4m3-3-3 3 3 3",
  search: "M9 3.5a5.5 5.5 0 1 0 0 11a5.5 5.5 0 1 0 0-11M13 13l4 4",
  shift: "M3.5 4v12M7 10h10m-4-4 4 4-4 4",
  target: `${ring}M10 6.5a3.5 3.5 0 1 0 .1 0M10 10v.1`,
  truck: "M4 14H2V5h10v9H8m4-6h3.5L18 11v3h-1.5M6 12.5a1.8 1.8 0 1 0 .1 0m8.4 0a1.8 1.8 0 1 0 .1 0",
  undo: "M7 4 3.5 7.5 7 11M3.5 7.5H12a4.2 4.2 0 0 1 0 8.5H8",
  upload: "M10 13.5v-10m-4 4 4-4 4 4M3.5 16.5h13",
  user: "M10 3a3.2 3.2 0 1 0 .1 0M3.5 17a6.5 5 0 0 1 13 0",
  wrench: "M12.5 3a4.5 4.5 0 0 0-4.2 6.2L3 14.5 5.5 17l5.3-5.3A4.5 4.5 0 0 0 17 7l-3 2-3-3Z",
};

/** @typedef {keyof typeof outlines} IconName */

/** @param {IconName} name */
export function icon(name) {
  return svg("svg", { class: "icon", viewBox: "0 0 20 20", "aria-hidden": true }, svg("path", { d: outlines[name] }));
}
