/** @import { Tab } from "./views.js" */
import { byId, h, render } from "./dom.js";
import { icon } from "./icons.js";

/**
 * Shows the tabs that are of use, and the current one in any case.
 * @param {Record<string, Tab[]>} groups
 * @param {Tab} current
 */
export function renderNavigation(groups, current) {
  /** @param {Tab} tab */
  const link = (tab) =>
    h("a", { href: `#${tab.id}`, "data-key": tab.id, "aria-current": tab === current ? "page" : undefined }, icon(tab.icon), tab.name);
  render(
    byId("navigation"),
    Object.entries(groups).map(([name, tabs]) => {
      const links = tabs.filter((tab) => tab === current || (tab.used?.() ?? true)).map(link);
      return links.length > 0 && h("div", { role: "group", "aria-label": name, "data-key": name }, links);
    }),
  );
}
