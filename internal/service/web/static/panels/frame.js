/** @import { Child } from "../dom.js" */
import { h } from "../dom.js";
import { iconButton } from "../widgets.js";

/**
 * The frame of what the side panel shows.
 * @param {{key: string, title: string, label?: Child, close?: () => void, footer?: Child[]}} frame
 * @param {(Child | Child[])[]} content
 */
export function frame({ key, title, label, close, footer = [] }, ...content) {
  return h(
    "section",
    { class: close ? "frame sheet" : "frame", "data-key": key },
    h("header", {}, h("h2", {}, title), label, close && iconButton("close", "Close", close)),
    h("div", { class: "content" }, ...content),
    footer.some(Boolean) && h("footer", {}, footer),
  );
}
