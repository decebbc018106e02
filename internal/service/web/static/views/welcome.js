/** @import { View } from "../types.js" */
import { dropzone, uploadPlant } from "../actions/upload.js";
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { address } from "../server.js";
import { plainRow, table } from "../widgets.js";

const example = [
  ["SO-1", "cut", "saw", "20"],
  ["SO-1", "weld", "welder", "45"],
  ["SO-2", "cut", "saw", "35"],
];

/**
 * What a takt with no plant shows.
 * @returns {View}
 */
export function welcomeView() {
  const zone = dropzone("plant", "Drop your plant here, or choose a file", uploadPlant);
  const element = h(
    "div",
    { class: "welcome" },
    h("h2", {}, "From your spreadsheet to a live plan"),
    h(
      "p",
      { class: "lead soft" },
      "Give takt your machines and orders. It plans them in seconds, and repairs the plan whenever the floor changes.",
    ),
    zone,
    h(
      "div",
      { class: "starts" },
      h(
        "section",
        { class: "card" },
        h("h3", {}, "One table is enough"),
        table(
          ["Order", "Step", "Machine", "Time"],
          example.map((cells) => plainRow(...cells)),
        ),
      ),
      h(
        "section",
        { class: "card" },
        h("h3", {}, "Or start from the template"),
        h(
          "p",
          { class: "soft" },
          "A filled-in workbook with a sheet for each kind of thing. Overwrite what you have, and delete the rest.",
        ),
        h("a", { class: "button", href: address("template"), download: true }, icon("download"), "Download the template"),
      ),
    ),
  );
  return { element, wide: true, refresh() {} };
}
