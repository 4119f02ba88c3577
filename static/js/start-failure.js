// @ts-check
// Says why the app did not start. Where the host is at fault, the connection is not blamed.
import { showFailure } from "./notices.js";
import { settings } from "./settings.js";

/** @param {string} reason For a file that did not load, it starts with that file's path. */
export async function showStartFailure(reason) {
  const path = reason.match(/^(?:js|vendor|python)\/\S+(?=: )/)?.[0];
  const explanation = path && (await window.explainLoadFailure(path, settings.language));
  showFailure(reason);
  if (explanation) /** @type {HTMLElement} */ (document.getElementById("loading-detail")).textContent = explanation;
}
