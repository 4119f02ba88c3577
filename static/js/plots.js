// Puts Bokeh's plots into their places in the result, and works their tools.

const touch = matchMedia("(any-pointer: coarse)");
const views = new WeakMap();
const subjects = new WeakMap();

const tool = (view, type) => view.model.toolbar.tools.find((each) => each.type === type);
const viewOf = (control) => views.get(control.closest("figure").querySelector("[data-plot]"));

const isZoomed = ({ x_range }) => x_range.have_updated_interactively;
const within = ({ start, end }, value) => (value - start) * (value - end) <= 0;

function showsAMark({ renderers, x_range, y_range }) {
  const { x, y } = renderers.find((each) => each.glyph.type === "Scatter").data_source.data;
  return Array.from(x).some((value, row) => within(x_range, value) && within(y_range, y[row]));
}

/** Bokeh keeps a plan's scales equal only until the user zooms. */
function keepScales(plot) {
  if (!plot.match_aspect || !isZoomed(plot) || !plot.inner_height) return;
  const { x_range: x, y_range: y } = plot;
  const middle = (x.start + x.end) / 2;
  const half = ((y.end - y.start) * plot.inner_width) / plot.inner_height / plot.aspect_scale / 2;
  x.setv({ start: middle - half, end: middle + half });
}

/** A plot keeps its zoom while it shows the same chart of the same `work`, and its points stay in view. */
export async function placePlots(engine, work) {
  for (const place of document.querySelectorAll("#result [data-plot]")) {
    const view = await engine.plotView(place.dataset.plot);
    views.set(place, view);
    if (view.el.parentNode !== place) place.replaceChildren(view.el);
    const last = subjects.get(view);
    const title = place.getAttribute("aria-label");
    const { model } = view;
    const same = last?.work === work && last.title === title;
    if (!last) view.on_change([model.properties.inner_width, model.properties.inner_height], () => keepScales(model));
    else if (isZoomed(model) && !(same && showsAMark(model))) view.reset();
    if (same) continue;
    subjects.set(view, { work, title });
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
