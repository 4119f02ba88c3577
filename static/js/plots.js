// Puts Bokeh's plots into their places in the result, and works their tools.

const touch = matchMedia("(any-pointer: coarse)");
const views = new WeakMap();
const subjects = new WeakMap();

const tool = (view, type) => view.model.toolbar.tools.find((each) => each.type === type);
const viewOf = (control) => views.get(control.closest("figure").querySelector("[data-plot]"));

/** A plot keeps its zoom while it shows the same chart of the same `work`. */
export async function placePlots(engine, work) {
  for (const place of document.querySelectorAll("#result [data-plot]")) {
    const view = await engine.plotView(place.dataset.plot);
    views.set(place, view);
    if (view.el.parentNode !== place) place.replaceChildren(view.el);
    const last = subjects.get(view);
    const title = place.getAttribute("aria-label");
    if (last?.work === work && last.title === title) continue;
    subjects.set(view, { work, title });
    if (last && view.model.x_range.have_updated_interactively) view.reset();
    // A finger must scroll the page, so on touch screens dragging waits for its button.
    setPan(place.closest("figure").querySelector("[data-action=pan]"), !touch.matches);
  }
}

export function setPan(control, active) {
  tool(viewOf(control), "PanTool").active = active;
  control.setAttribute("aria-pressed", String(active));
}

export function useTool(control) {
  tool(viewOf(control), control.dataset.tool).do.emit();
}
