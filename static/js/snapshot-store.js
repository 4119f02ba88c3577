// @ts-check
// Keeps one snapshot on the device, and gives it back only whole and only to the build that made it.
import { release } from "./bytes.js";
import { SITE } from "./site-files.js";
import { BUILD } from "./site.js";

const VERSION = 5;
const CACHE = `geocore-snapshot:${SITE}`;
const [LABEL, MEMORY] = [`${SITE}snapshot.json`, `${SITE}snapshot.bin`];
const exampleAt = (/** @type {string} */ task) => `${SITE}snapshot/${BUILD}/${task}.json`;
// Pyodide adapts to the browser as it starts, so a browser's update counts as one too.
const OWNER = `${BUILD} ${navigator.userAgent}`;
// The user's work and the offline files must never lack room because of a snapshot.
const SPARE_BYTES = 150e6;
// Storing copies what it is given.
const PIECE_BYTES = 1 << 19;
// Any odd number with well-spread bits.
const MIXER = 0x9e3779b1;

/**
 * @typedef {{ linking: import("./snapshot.js").Linking, answers: string }} Parts
 * @typedef {{ memory: Uint8Array<ArrayBuffer>, parts: Parts, documents: Record<string, string> }} Snapshot
 * @typedef {{ starts: number[], fingerprints: string[], parts: Parts }} Label
 */

/**
 * @param {Uint8Array<ArrayBuffer>} memory
 * @param {number} start
 */
const pieceAt = (memory, start) => memory.subarray(start, start + PIECE_BYTES);

/** @param {Uint8Array<ArrayBuffer>} bytes */
const wordsOf = ({ buffer, byteOffset, length }) => new Int32Array(buffer, byteOffset, length / Int32Array.BYTES_PER_ELEMENT);

/** @param {Uint8Array<ArrayBuffer>} piece */
function isBlank(piece) {
  const words = wordsOf(piece);
  for (let index = 0; index < words.length; index += 1) if (words[index]) return false;
  return true;
}

/**
 * Those of the pieces worth storing, since a quarter of the memory is zeros.
 * @param {Uint8Array<ArrayBuffer>} memory
 */
function startsOf(memory) {
  const all = Array.from({ length: Math.ceil(memory.length / PIECE_BYTES) }, (_, index) => index * PIECE_BYTES);
  return all.filter((start) => !isBlank(pieceAt(memory, start)));
}

/**
 * For a given print it is one to one in the word, and the other way round, so no change of one word is missed.
 * @param {number} print
 * @param {number} word
 */
const mixed = (print, word) => Math.imul(print ^ (print >>> 15) ^ word, MIXER);

/**
 * The browser's hashes copy all that they are given, and so take several times as long.
 * A processor works on the four prints side by side.
 * @param {Uint8Array<ArrayBuffer>} piece
 */
function fingerprintOf(piece) {
  const words = wordsOf(piece);
  let [first, second, third, fourth] = [1, 2, 3, 4];
  for (let index = 0; index < words.length; index += 4) {
    first = mixed(first, words[index]);
    second = mixed(second, words[index + 1]);
    third = mixed(third, words[index + 2]);
    fourth = mixed(fourth, words[index + 3]);
  }
  return [first, second, third, fourth].join(" ");
}

/** @param {Uint8Array<ArrayBuffer>} memory */
function accountOf(memory) {
  const starts = startsOf(memory);
  return { starts, fingerprints: starts.map((start) => fingerprintOf(pieceAt(memory, start))) };
}

/** @param {string} text */
async function digestOfText(text) {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return btoa(String.fromCharCode(...new Uint8Array(digest)));
}

/** @param {object} contents The label's account of the memory, and the other parts. */
const digestOfContents = (contents) => digestOfText(JSON.stringify(contents));

/**
 * @param {number} [bytes]
 * @returns {Promise<boolean | null>} Null if the browser refuses to say, which is no reason to drop one.
 */
export async function hasRoom(bytes = 0) {
  try {
    // Safari 16 and WebKitGTK give no estimate. There a write that fails has to tell.
    const { quota = Infinity, usage = 0 } = (await navigator.storage?.estimate?.()) ?? {};
    return "caches" in globalThis && quota - usage > bytes + SPARE_BYTES;
  } catch {
    return null;
  }
}

export async function dropSnapshot() {
  try {
    await caches.delete(CACHE);
  } catch {
    // With no storage there is none to drop.
  }
}

/**
 * Straight from Python's memory, since a copy would raise the peak. Should it change meanwhile, none is kept.
 * @param {Snapshot} snapshot
 * @returns {Promise<boolean>} Whether it is kept.
 */
export async function storeSnapshot({ memory, parts, documents }) {
  const account = accountOf(memory);
  const unstored = account.starts.map((start) => pieceAt(memory, start));
  const pull = (/** @type {ReadableStreamDefaultController} */ stream) => (unstored.length ? stream.enqueue(unstored.shift()) : stream.close());
  try {
    if (!(await hasRoom(unstored.length * PIECE_BYTES))) return false;
    const cache = await caches.open(CACHE);
    await cache.put(MEMORY, new Response(new ReadableStream({ pull }, { highWaterMark: 0 })));
    if (JSON.stringify(accountOf(memory)) !== JSON.stringify(account)) throw new Error("the memory has changed");
    for (const [task, json] of Object.entries(documents)) {
      await cache.put(exampleAt(task), new Response(json, { headers: { Digest: await digestOfText(json) } }));
    }
    const contents = { ...account, parts };
    const label = { version: VERSION, owner: OWNER, checksum: await digestOfContents(contents), ...contents };
    await cache.put(LABEL, new Response(JSON.stringify(label)));
    return true;
  } catch {
    await dropSnapshot();
    return false;
  }
}

/**
 * Each chunk is good until the next is asked for. Where the browser can, it fills one buffer again and again.
 * @param {ReadableStream<Uint8Array<ArrayBuffer>>} body
 * @returns {() => Promise<Uint8Array<ArrayBuffer> | undefined>}
 */
function chunksOf(body) {
  /** @type {Uint8Array<ArrayBuffer> | undefined} */
  let chunk = new Uint8Array(PIECE_BYTES);
  try {
    const reader = body.getReader({ mode: "byob" });
    return async () => (chunk = chunk && (await reader.read(new Uint8Array(chunk.buffer))).value);
  } catch {
    const reader = body.getReader();
    return async () => {
      if (chunk) release(chunk);
      return (chunk = (await reader.read()).value);
    };
  }
}

/**
 * Gives each piece as soon as it is filled, so that it is checked while it is in the processor's cache.
 * @param {Response | undefined} response
 * @param {Uint8Array<ArrayBuffer>[]} pieces
 */
async function* filling(response, pieces) {
  const read = response?.body && chunksOf(response.body);
  let [chunk, used] = [new Uint8Array(), 0];
  for (const piece of pieces) {
    for (let filled = 0; filled < piece.length; ) {
      if (used === chunk.length) {
        const next = await read?.();
        if (!next?.length) return;
        [chunk, used] = [next, 0];
      }
      const part = chunk.subarray(used, used + piece.length - filled);
      piece.set(part, filled);
      filled += part.length;
      used += part.length;
    }
    yield piece;
  }
}

/** @param {string} address */
const stored = (address) => caches.match(address, { cacheName: CACHE });

/** @returns {Promise<Label | null>} Null unless it is whole, and this build's. */
export async function loadLabel() {
  try {
    const { version, owner, checksum, ...contents } = (await (await stored(LABEL))?.json()) ?? {};
    return version === VERSION && owner === OWNER && checksum === (await digestOfContents(contents)) ? contents : null;
  } catch {
    return null;
  }
}

/**
 * The document that Python will start from for this task, if that is stored and whole.
 * @param {string} task
 */
export async function loadExample(task) {
  try {
    const response = await stored(exampleAt(task));
    const json = (await response?.text()) ?? "";
    return response?.headers.get("Digest") === (await digestOfText(json)) ? json : "";
  } catch {
    return "";
  }
}

/**
 * Straight into Python's memory, and checked there: a copy on the way would take as long as the reading.
 * @param {Label} label
 * @param {Uint8Array<ArrayBuffer>} memory
 * @param {number} usedBytes Beyond them it is blank.
 */
export async function readMemory({ starts, fingerprints }, memory, usedBytes) {
  const [body, found] = [stored(MEMORY), /** @type {string[]} */ ([])];
  for (let start = 0; start < usedBytes; start += PIECE_BYTES) if (!starts.includes(start)) pieceAt(memory, start).fill(0);
  for await (const piece of filling(await body, starts.map((start) => pieceAt(memory, start)))) found.push(fingerprintOf(piece));
  if (found.join() !== fingerprints.join()) throw new Error("the memory is damaged");
}
