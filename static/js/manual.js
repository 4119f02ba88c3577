// @ts-check
// The manual's pages as the build made them, and the search through them.
import { fetchFile } from "./site-files.js";

/**
 * @typedef {{ anchor: string, title: string, level: number, codes: string[], html: string, text?: string }} Part
 * @typedef {{ name: string, language: string, parts: Part[] }} Page
 * @typedef {{ page: Page, part: Part, before: string, word: string, after: string }} Hit
 */

const SHORTEST_STEM = 4;
const LONGEST_ENDING = 2;
const EXCERPT = { before: 50, after: 110 };
/** @type {Map<string, Page[]>} */
const books = new Map();

/** @param {string} path */
export async function fetched(path) {
  const response = await fetchFile(path);
  if (!response.ok) throw new Error(path);
  return response;
}

/** @param {string} name */
async function book(name) {
  const pages = books.get(name) ?? (await (await fetched(`manual/${name}.json`)).json());
  books.set(name, pages);
  return /** @type {Page[]} */ (pages);
}

/** Those in this language, and then the reference. */
export const pagesIn = async (/** @type {string} */ language) => (await Promise.all([book(language), book("reference")])).flat();

/** @param {string} html */
export const parsed = (html) => Object.assign(document.createElement("template"), { innerHTML: html }).content;

/** With no accents or capitals. Each letter keeps its place, so that a match can be shown in the text itself. */
const folded = (/** @type {string} */ text) => text.replace(/[^ -@[-~]/g, (letter) => letter.normalize("NFD")[0].toLowerCase()[0]);

/** @param {Part} part */
const textOf = (part) => (part.text ??= (parsed(part.html).textContent ?? "").replace(/\s+/g, " ").trim());

/**
 * @param {string} text
 * @param {string[]} words
 */
function excerpt(text, words) {
  const plain = folded(text);
  const found = words.find((word) => plain.includes(word)) ?? "";
  const start = plain.indexOf(found);
  const end = start + found.length;
  const before = text.slice(Math.max(0, start - EXCERPT.before), start);
  const after = text.slice(end, end + EXCERPT.after);
  return {
    before: start > EXCERPT.before ? before.replace(/^\S*/, "…") : before,
    word: text.slice(start, end),
    after: end + EXCERPT.after < text.length ? after.replace(/\S*$/, "…") : after,
  };
}

/** Slovak and Czech change a word's ending with its place in a sentence. */
const stemOf = (/** @type {string} */ word) => (/^[a-z]+$/.test(word) ? word.slice(0, Math.max(SHORTEST_STEM, word.length - LONGEST_ENDING)) : word);

/**
 * The parts that hold every word, with any ending. The manual's come before the reference's. In each, those with the words
 * in the title are first, and then those that have them as they were typed.
 * @param {Page[]} pages
 * @param {string} query
 * @returns {Hit[]}
 */
export function search(pages, query) {
  const words = folded(query.normalize()).split(/\s+/).filter(Boolean);
  const stems = words.map(stemOf);
  const holds = (/** @type {string} */ text, /** @type {string[]} */ all) => all.every((word) => text.includes(word));
  const hits = pages.flatMap((page) =>
    page.parts.flatMap((part) => {
      const text = folded(`${part.title} ${textOf(part)}`);
      if (!holds(text, stems)) return [];
      const rank = 4 * Number(page.name.startsWith("reference/")) + 2 * Number(!holds(folded(part.title), stems)) + Number(!holds(text, words));
      return [{ page, part, rank, ...excerpt(textOf(part), [...words, ...stems]) }];
    }),
  );
  return hits.sort((first, second) => first.rank - second.rank);
}
