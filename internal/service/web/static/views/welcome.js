/** @import { View } from "../types.js" */
import { plantChange, plantInput } from "../actions.js";
import { make, problem } from "../changes.js";
import { h, render } from "../dom.js";
import { icon } from "../icons.js";
import { address } from "../server.js";
import { state } from "../state.js";
import { table } from "../widgets.js";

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
  const notice = h("div", { role: "alert" });
  const input = plantInput();

  /** @param {File | undefined} file */
  async function load(file) {
    if (!file) return;
    render(notice, h("p", { class: "waiting" }, `Reading ${file.name}…`));
    await make(plantChange(file)).then(
      () => render(notice),
      (error) => render(notice, problem(error)),
    );
    input.value = ""; // so that the same file, once mended, can be chosen again
  }

  input.onchange = () => load(input.files?.[0]);
  const zone = h(
    "label",
    { class: "dropzone" },
    icon("upload"),
    h("strong", {}, "Drop your plant here, or choose a file"),
    h("span", { class: "soft" }, "An Excel workbook, CSV, YAML or JSON"),
    input,
  );
  zone.ondragover = (event) => event.preventDefault();
  zone.ondrop = (event) => {
    event.preventDefault();
    load(event.dataTransfer?.files[0]);
  };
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
    notice,
    h(
      "div",
      { class: "starts" },
      h(
        "section",
        { class: "card" },
        h("h3", {}, "One table is enough"),
        table(
          ["Order", "Step", "Machine", "Time"],
          example.map((cells) =>
            h(
              "tr",
              {},
              cells.map((cell) => h("td", {}, cell)),
            ),
          ),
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
  return { element, wide: true, refresh: () => (input.disabled = !state.status?.may_write) };
}
