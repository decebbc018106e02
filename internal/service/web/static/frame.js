// The parts of the header that the control room and the partners' page share.
/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
/** @import { Tone } from "./widgets.js" */
import { h } from "./dom.js";
import { number } from "./figures.js";
import { icon } from "./icons.js";
import { state } from "./state.js";
import { toggleTheme } from "./theme.js";
import { clock, day, now, timeOfDay } from "./time.js";
import { badge, iconButton } from "./widgets.js";

const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone;

/** Returns the logo with the plant's name, and gives that name to the window too. */
export function brand() {
  const name = state.status?.name;
  document.title = name ? `${name} · takt` : "takt";
  const logo = h("img", { src: "static/logo.svg", alt: "", width: 28, height: 28 });
  return h("div", { class: "brand" }, logo, h("h1", {}, "takt", name && h("span", {}, name)));
}

export const themeButton = () => iconButton("moon", state.dark ? "Switch to light" : "Switch to dark", toggleTheme);

/** @param {string} timezone */
export function plantClock(timezone) {
  return h(
    "div",
    { class: "clock", title: `The plant's time, in ${timezone}` },
    connection(),
    h("span", { class: "soft" }, day(now())),
    h("time", {}, timeOfDay(now())),
    timezone !== ownZone && h("small", {}, timezone.split("/").at(-1)?.replaceAll("_", " ")),
  );
}

function connection() {
  const rate = state.status?.rate ?? 1;
  if (state.lostAt) return badge("bad", "offline", "No server");
  return rate === 0 ? badge("plain", "pause", "Clock paused") : badge("good", "play", rate === 1 ? "Live" : `Live ${number(rate)}×`);
}

/**
 * @param {Tone} tone
 * @param {IconName} name
 * @param {string} title
 * @param {Child[]} content
 */
export const banner = (tone, name, title, ...content) =>
  h("p", { class: tone, "data-key": name }, icon(name), h("strong", {}, title), h("span", {}, content));

export function lostBanner() {
  const shown = state.status?.loaded ? `What you see is from ${clock(state.status.now)}. ` : "";
  return banner("bad", "offline", "The server is lost.", `${shown}The page keeps trying, and recovers by itself.`);
}
