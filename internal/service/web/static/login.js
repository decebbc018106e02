// The login page. The server shows it at the address that was asked for, so a reload leads there.
import { byId, h, render } from "./dom.js";
import { capital } from "./figures.js";
import { followTheme } from "./theme.js";

const root = new URL("..", import.meta.url);
root.username = root.password = ""; // fetch takes no address that has them

const form = /** @type {HTMLFormElement} */ (byId("login"));

/** @returns {Promise<{name: string, role: string, session: boolean} | undefined>} */
const signedIn = () => fetch(new URL("api/v1/me", root)).then((response) => (response.ok ? response.json() : undefined));

/** @returns {Promise<string | undefined>} why it failed */
async function signIn() {
  const response = await fetch(new URL("api/v1/session", root), {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(Object.fromEntries(new FormData(form))),
  });
  if (!response.ok) return `${capital((await response.json()).detail)}.`;
  if ((await signedIn())?.session) return undefined;
  return "The password is right, but the browser did not keep the session. Allow cookies, and if takt has an https address, use that.";
}

/** @param {SubmitEvent} event */
async function submit(event) {
  event.preventDefault();
  render(byId("problem"));
  byId("submit").toggleAttribute("disabled", true);
  const problem = await signIn().catch(() => "The server does not answer. Try again.");
  if (!problem) return location.reload();
  byId("submit").toggleAttribute("disabled", false);
  render(byId("problem"), h("p", { class: "problem" }, problem));
  /** @type {HTMLInputElement} */ (form.elements.namedItem("password")).select();
}

/** Tells a user who is signed in why this page is here instead of the one that was asked for. */
async function explain() {
  const me = await signedIn().catch(() => undefined);
  if (!me) return;
  const own = h("a", { class: "link", href: root.href }, "Go to your own page");
  const text = `You are signed in as ${me.name}, and the role ${me.role} may not open this page. `;
  render(byId("notice"), h("p", { class: "caution" }, text, own, ", or sign in as someone else."));
}

// A wall screen has its name and password in its address. The browser sends them only when it is asked for Basic authentication.
const asked = new URL(document.baseURI);
if (asked.username && !asked.searchParams.has("basic")) {
  asked.searchParams.append("basic", "");
  location.replace(asked);
}
followTheme();
form.addEventListener("submit", submit);
explain();
