/** @import { Tab } from "./views.js" */
import { byId, h, render } from "./dom.js";
import { icon } from "./icons.js";
import { update } from "./state.js";

/** A narrow screen shows this many tabs, and the further ones on request. */
const atHand = 4;
let expanded = false;

/** @param {boolean} wanted */
function expand(wanted) {
  expanded = wanted;
  update();
}

/**
 * Shows the tabs that are of use, and the current one in any case.
 * @param {Record<string, Tab[]>} groups
 * @param {Tab} current
 */
export function renderNavigation(groups, current) {
  const shown = Object.values(groups)
    .flat()
    .filter((tab) => tab === current || (tab.used?.() ?? true));
  /** @param {Tab} tab */
  function link(tab) {
    const look = { class: shown.indexOf(tab) >= atHand && "further", "aria-current": tab === current ? "page" : undefined };
    return h("a", { href: `#${tab.id}`, "data-key": tab.id, onclick: () => expand(false), ...look }, icon(tab.icon), tab.name);
  }
  render(
    byId("navigation"),
    Object.entries(groups).map(([name, tabs]) => {
      const links = tabs.filter((tab) => shown.includes(tab)).map(link);
      return links.length > 0 && h("div", { role: "group", "aria-label": name, "data-key": name }, links);
    }),
    shown.length > atHand &&
      h(
        "button",
        { type: "button", "aria-expanded": expanded, onclick: () => expand(!expanded) },
        icon("more"),
        expanded ? "Less" : "More",
      ),
  );
}
