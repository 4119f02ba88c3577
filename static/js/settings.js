// Language, angle unit and colours: kept for the whole app, and applied to the static frame.
import { STRINGS } from "./site.js";

const KEY = "geocore-settings";
const dark = matchMedia("(prefers-color-scheme: dark)");
const english = new WeakMap();
const spoken = navigator.languages.map((code) => code.slice(0, 2)).find((code) => code === "en" || code in STRINGS);
const chosen = { version: 1 };

try {
  Object.assign(chosen, JSON.parse(localStorage.getItem(KEY)));
} catch {
  // Storage is off. The defaults hold, and saving the work will report it.
}

const offered = (name) => [...document.getElementById(name).options].some((option) => option.value === chosen[name]);
const setting = (name, fallback) => (offered(name) ? chosen[name] : fallback);

export const settings = {
  get language() {
    return setting("language", spoken ?? "en");
  },
  get angles() {
    return setting("angles", "deg");
  },
  get theme() {
    const theme = setting("theme", "auto");
    return theme === "auto" ? (dark.matches ? "dark" : "light") : theme;
  },
};

export function t(message, values = {}) {
  return (STRINGS[settings.language]?.[message] ?? message).replace(/\{(\w+)\}/g, (_match, name) => values[name]);
}

function apply() {
  document.documentElement.lang = settings.language;
  document.documentElement.dataset.theme = settings.theme;
  for (const element of document.querySelectorAll("[data-t], [data-t-label]")) {
    const isLabel = "tLabel" in element.dataset;
    if (!english.has(element)) english.set(element, isLabel ? element.getAttribute("aria-label") : element.textContent);
    if (isLabel) element.setAttribute("aria-label", t(english.get(element)));
    else element.textContent = t(english.get(element));
  }
}

export function watchSettings(onChange) {
  const changed = () => {
    apply();
    onChange();
  };
  for (const name of ["language", "angles", "theme"]) {
    const select = document.getElementById(name);
    select.value = name === "theme" ? setting(name, "auto") : settings[name];
    select.onchange = () => {
      chosen[name] = select.value;
      try {
        localStorage.setItem(KEY, JSON.stringify(chosen));
      } catch {
        // The choice still holds for this visit.
      }
      changed();
    };
  }
  dark.onchange = changed;
  apply();
}
