// @ts-check
// Times the page from inside it. It serves earlier releases too, which drew no shadow trees.

/**
 * @param {string} selector
 * @param {Document | ShadowRoot} root
 * @returns {HTMLInputElement | undefined}
 */
function find(selector, root = document) {
  const own = root.querySelector(/** @type {"input"} */ (selector));
  if (own) return own;
  for (const { shadowRoot } of root.querySelectorAll("*")) {
    const found = shadowRoot && find(selector, shadowRoot);
    if (found) return found;
  }
  return undefined;
}

/**
 * From an action until the new result is in the page, and the frame that shows it is painted.
 * @param {() => void} action
 */
async function timed(action) {
  const marked = document.querySelector("#result") ?? /** @type {Element} */ (document.querySelector("main"));
  const done = new Promise((resolve, reject) => {
    new MutationObserver((_changes, watcher) => {
      if (!marked.hasAttribute("aria-busy")) resolve(watcher.disconnect());
    }).observe(marked, { attributeFilter: ["aria-busy"] });
    setTimeout(() => reject(new Error("The page did not answer")), 60_000);
  });
  const start = performance.now();
  action();
  await done;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - start;
}

/**
 * @param {string} name
 * @param {string} [text] With none, the last digit changes.
 */
function edit(name, text) {
  const box = /** @type {HTMLInputElement} */ (find(`[name="${name}"]`));
  return timed(() => {
    box.value = text ?? box.value.replace(/\d(?=\D*$)/, (digit) => String((Number(digit) + 1) % 10));
    box.dispatchEvent(new Event("input", { bubbles: true, composed: true }));
  });
}

/** @param {string} selector */
function click(selector) {
  const control = find(selector);
  return timed(() => control?.click());
}

/** @type {Record<string, number>} */
const times = { stall: 0 };
addEventListener("finished", () => (times.preview ??= performance.now()));
new MutationObserver(() => {
  if (document.querySelector("#result table, #last-result table")) times.preview ??= performance.now();
  if (document.body?.dataset.state === "ready") times.ready ??= performance.now();
}).observe(document, { subtree: true, childList: true, attributes: true });
new PerformanceObserver((list) => {
  times.stall = Math.max(times.stall, ...list.getEntries().map(({ duration }) => duration));
}).observe({ type: "longtask" });

Object.assign(window, { timing: { times, edit, click } });
