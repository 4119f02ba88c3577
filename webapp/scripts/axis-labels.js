// @ts-check
// Keeps a plot's tick labels off each other, where Bokeh's own test does not look.

// Pixels between the frame and the labels under it.
const CORNER_ROOM = 5;

/**
 * Bokeh pushes a label in from the canvas's edge only after its test, so the gap is taken where they end up.
 * @param {[start: number, length: number][]} spans
 * @param {number} size
 */
function gapAmong(spans, size) {
  const starts = spans.map(([start, length]) => Math.max(Math.min(start, size - length), 0));
  const after = (/** @type {number} */ one, /** @type {number} */ other) => starts[one] - starts[other] - spans[other][1];
  return (/** @type {number} */ one, /** @type {number} */ other) => Math.max(after(one, other), after(other, one));
}

/** @param {BokehView} view */
export function keepLabelsApart(view) {
  const [below, left] = [view.model.below[0].major_label_policy, view.model.left[0].major_label_policy];
  const { filter } = Object.getPrototypeOf(below);
  /** @type {(shown: BokehModel, boxes: DOMRect[]) => unknown} */
  below.filter = (shown, boxes) => filter.call(below, shown, boxes, gapAmong(boxes.map(({ x, width }) => [x, width]), view.canvas_view.bbox.width));
  /** @type {(shown: BokehModel, boxes: DOMRect[]) => unknown} */
  left.filter = (shown, boxes) => {
    // In the corner, it would meet a label of the other axis.
    boxes.forEach(({ bottom }, index) => bottom > view.frame.bbox.bottom + CORNER_ROOM && shown.unset(index));
    return filter.call(left, shown, boxes, gapAmong(boxes.map(({ y, height }) => [y, height]), view.canvas_view.bbox.height));
  };
  view.request_repaint();
}
