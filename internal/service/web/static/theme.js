import { state, update } from "./state.js";

const system = matchMedia("(prefers-color-scheme: dark)");

/** Follows the system's choice of light or dark, unless the user has made another. */
export function followTheme() {
  system.onchange = followTheme;
  const theme = localStorage.getItem("theme") ?? (system.matches ? "dark" : "light");
  document.documentElement.dataset.theme = theme;
  update({ dark: theme === "dark" });
}

export function toggleTheme() {
  if (state.dark === system.matches) localStorage.setItem("theme", state.dark ? "light" : "dark");
  else localStorage.removeItem("theme");
  followTheme();
}
