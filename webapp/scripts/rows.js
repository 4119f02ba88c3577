// @ts-check
// The job's table: shows Python's rows, and tells it of each tick and each header that is pressed.

/** @param {{ model: EsmModel & { html: string }, el: HTMLElement }} component */
export function render({ model, el }) {
  /** @returns {HTMLElement[]} */
  const controls = () => [...el.querySelectorAll(/** @type {"input"} */ ("[data-send]"))];

  function show() {
    const focused = controls().find((control) => control.matches(":focus"))?.dataset;
    el.innerHTML = model.html;
    const again = controls().find(({ dataset }) => dataset.send === focused?.send && dataset.value === focused?.value);
    again?.focus({ preventScroll: true });
  }

  el.addEventListener("click", ({ target }) => {
    const control = /** @type {HTMLInputElement | null} */ (/** @type {Element} */ (target).closest("[data-send]"));
    if (control) model.send_msg({ send: control.dataset.send, value: control.dataset.value ?? "", checked: Boolean(control.checked) });
  });
  model.on("html", show);
  show();
}
