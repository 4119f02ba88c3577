// @ts-check
// What Help shows for a place in the manual: a page, some findings, the hits of a search, or all of it.
import { parsed, search } from "./manual.js";
import { t } from "./settings.js";

/**
 * @typedef {import("./manual.js").Page} Page
 * @typedef {import("./manual.js").Part} Part
 * @typedef {{ page?: string, anchor?: string, codes?: string[], query?: string, scroll?: number }} Place
 */

export const START = "start";
const WHOLE = "whole";
const MOST_HITS = 40;

/**
 * @param {string} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} title */
function link(title, page = "", anchor = "") {
  const made = element("a", { href: "#" }, title);
  Object.assign(made.dataset, { page, anchor });
  return made;
}

/**
 * @param {Page[]} pages
 * @param {string} name
 */
export const pageCalled = (pages, name) => /** @type {Page} */ (pages.find((page) => page.name === name));
const isReference = (/** @type {Page} */ { name }) => name.startsWith("reference/");

/** @param {Part} part */
function section({ anchor, title, level, html }) {
  // Help's own title is the second level.
  const made = element("section", {}, element(`h${Math.min(level + 2, 6)}`, { tabIndex: -1 }, title), parsed(html));
  made.dataset.part = anchor;
  const wayBack = element("small", { className: "way-back" }, t("The sample closes Help. Open Help again to read on."));
  made.querySelector('[data-sample$=".json"]')?.after(wayBack);
  for (const wide of made.querySelectorAll("table, pre")) {
    const scroller = element("div", { className: "scroller" });
    wide.replaceWith(scroller);
    scroller.append(wide);
  }
  return made;
}

/** @param {Page} page */
function article({ name, language, parts }) {
  return element("article", { lang: language, className: name.split("/")[0] }, ...parts.map(section));
}

/** @param {Page[]} pages */
function furtherContents(pages) {
  const titled = pages.filter(isReference).sort((first, second) => first.parts[0].title.localeCompare(second.parts[0].title, "en"));
  const items = titled.map(({ name, parts }) => element("li", {}, link(parts[0].title, name)));
  return element(
    "div",
    { className: "further" },
    element("p", {}, link(t("The whole manual on one page, for printing"), WHOLE)),
    element("h4", {}, t("Reference, in English")),
    element("ul", { lang: "en" }, ...items),
  );
}

/** In the order in which the first page names them. */
function wholeManual(/** @type {Page[]} */ pages) {
  const start = article(pageCalled(pages, START));
  const names = new Set([...start.querySelectorAll(/** @type {"a"} */ ("[data-page]"))].map(({ dataset }) => dataset.page ?? ""));
  const named = [...names].map((name) => pageCalled(pages, name));
  return [start, ...named.filter((page) => page.name !== START && !isReference(page)).map(article)];
}

/**
 * @param {Page[]} pages
 * @param {string[]} codes
 */
function findings(pages, codes) {
  const page = pageCalled(pages, "findings");
  const entries = new Set(codes.flatMap((code) => page.parts.filter((part) => part.codes.includes(code))));
  // The page begins with what the colours mean.
  const parts = [...entries, ...(codes.includes("verdict") || !entries.size ? [page.parts[0]] : [])];
  return [article({ ...page, parts: parts.map((part) => ({ ...part, level: 1 })) }), element("p", {}, link(t("All findings"), page.name))];
}

/**
 * @param {Page[]} pages
 * @param {string} query
 */
function hits(pages, query) {
  const found = search(pages, query);
  const items = found.slice(0, MOST_HITS).map(({ page, part, before, word, after }) =>
    element(
      "li",
      { lang: page.language },
      link(part.title, page.name, part.anchor),
      element("small", {}, part === page.parts[0] ? "" : page.parts[0].title),
      element("p", {}, before, word && element("mark", {}, word), after),
    ),
  );
  const count = found.length ? t("Parts found: {count}", { count: found.length }) : t("Nothing was found. Try fewer words, or the start of a word.");
  return [element("p", { role: "status", className: "count" }, count), element("ol", { className: "hits" }, ...items)];
}

/**
 * @param {Page[]} pages
 * @param {Place} place
 */
export function viewOf(pages, { page = START, codes, query }) {
  if (query) return hits(pages, query);
  if (codes) return findings(pages, codes);
  if (page === WHOLE) return wholeManual(pages);
  return [article(pageCalled(pages, page)), ...(page === START ? [furtherContents(pages)] : [])];
}

/**
 * The first page has a row for each task, which ends with the link to its part.
 * @param {Page[]} pages
 * @param {string} task
 * @returns {Place}
 */
export function placeOfTask(pages, task) {
  const row = article(pageCalled(pages, START)).querySelector(`tr:has(a[href="#/${task}"])`);
  const { page, anchor } = row?.querySelector(/** @type {"a"} */ ("[data-page]"))?.dataset ?? {};
  return { page, anchor };
}
