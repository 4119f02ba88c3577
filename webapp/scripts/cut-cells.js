// @ts-check
// Marks the cells that a table's sideways scrolling cuts, since what is left of 421168.288 reads as 8.288.

const SCROLLERS = ".scroll, .grid";
const CELLS = "td, thead th:not(:first-child), .cell";
const WORD_WITH_A_DIGIT = /^\S*\d\S*$/;
/** @type {WeakSet<Element>} */
const watched = new WeakSet();

/**
 * @param {Element} component
 * @returns {ShadowRoot[]}
 */
const shadowTrees = ({ shadowRoot }) => (shadowRoot ? [shadowRoot, ...[...shadowRoot.children].flatMap(shadowTrees)] : []);

/**
 * @param {Element} component
 * @param {string} selector
 */
const findAll = (component, selector) => shadowTrees(component).flatMap((each) => [...each.querySelectorAll(selector)]);

/**
 * One that could never be brought into view whole must stay readable, and prose is plain to see as cut.
 * @param {Element} cell
 * @param {number} from
 * @param {number} to
 */
function isCut(cell, from, to) {
  if (cell.matches(".text") && !WORD_WITH_A_DIGIT.test(cell.textContent ?? "")) return false;
  const content = new Range();
  content.selectNodeContents(cell);
  const { left, right, width } = content.getBoundingClientRect();
  return width < to - from && [from, to].some((edge) => left + 1 < edge && edge < right - 1);
}

/** @param {Element} scroller */
function markCutCells(scroller) {
  const scrolls = scroller.scrollWidth > scroller.clientWidth;
  const { left } = scroller.getBoundingClientRect();
  // A table's first column stays, and the others pass under it.
  const from = findAll(scroller, "th")[0]?.getBoundingClientRect().right ?? left;
  const cells = findAll(scroller, CELLS);
  const cut = cells.map((cell) => scrolls && isCut(cell, from, left + scroller.clientWidth));
  cells.forEach((cell, index) => cell.toggleAttribute("data-cut", cut[index]));
}

/** @param {Element} scroller */
function watchScroller(scroller) {
  const mark = () => markCutCells(scroller);
  watched.add(scroller);
  scroller.addEventListener("scroll", mark, { passive: true });
  new ResizeObserver(mark).observe(scroller);
}

document.addEventListener("finished", (event) => {
  const scrollers = findAll(/** @type {Element} */ (event.composedPath()[0]), SCROLLERS);
  scrollers.filter((each) => !watched.has(each)).forEach(watchScroller);
  // With the frame's own layout, which costs nothing more.
  requestAnimationFrame(() => scrollers.forEach(markCutCells));
});
