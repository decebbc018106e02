// Who is signed in, and the way out, for the header of any page.
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { request } from "./server.js";

/**
 * @typedef {object} Me
 * @property {string} name empty while takt has no users
 * @property {string} role
 * @property {string[]} sites
 * @property {string} [customer]
 * @property {string} page
 * @property {boolean} may_write
 * @property {boolean} session
 */

let me = /** @type {Me | undefined} */ (undefined);
let [asked, failed] = [false, false];

/** @param {() => void} redraw */
function signOut(redraw) {
  request("DELETE", "session").then(
    () => location.reload(),
    () => {
      failed = true;
      redraw();
    },
  );
}

/**
 * Returns the user's name with a button to sign out, or nothing while there is no user. A wall screen has no session, and so no button.
 * @param {() => void} [redraw] called when there is something new to show
 */
export function userMenu(redraw = () => {}) {
  if (!asked) {
    asked = true;
    request("GET", "me").then(
      (answer) => {
        me = answer;
        redraw();
      },
      () => (asked = false),
    );
  }
  if (!me?.name) return undefined;
  const label = failed ? "No server: still signed in. Try again" : "Sign out";
  return h(
    "span",
    { class: "user", "data-key": "user" },
    h("span", { class: "soft", title: `Signed in as ${me.name}, with the role ${me.role}` }, icon("user"), h("span", {}, me.name)),
    me.session &&
      h(
        "button",
        { type: "button", class: "button", title: label, "aria-label": label, onclick: () => signOut(redraw) },
        icon("logout"),
        h("span", { class: failed ? "" : "wide-only" }, label),
      ),
  );
}
