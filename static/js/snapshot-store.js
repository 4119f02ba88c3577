// @ts-check
// Keeps one snapshot on the device, and gives it back only whole and only to the build that made it.
import { release } from "./bytes.js";
import { BUILD } from "./site.js";

const VERSION = 2;
const SITE = new URL("..", import.meta.url).href;
const CACHE = `geocore-snapshot:${SITE}`;
const [LABEL, MEMORY] = [`${SITE}snapshot.json`, `${SITE}snapshot.bin`];
// Pyodide adapts to the browser as it starts, so a browser's update counts as one too.
const OWNER = `${BUILD} ${navigator.userAgent}`;
// The user's work and the offline files must never lack room because of a snapshot.
const SPARE_BYTES = 150e6;
// Hashing and storing copy what they are given.
const PIECE_BYTES = 1 << 19;

/** @typedef {import("./snapshot.js").Image & { answers: string, example: { commands: string, document: string } }} Snapshot */

/**
 * @param {Uint8Array<ArrayBuffer>} memory
 * @param {number} start
 */
const pieceAt = (memory, start) => memory.subarray(start, start + PIECE_BYTES);

/** @param {Uint8Array<ArrayBuffer>} piece */
function isBlank(piece) {
  for (let index = 0; index < piece.length; index += 1) if (piece[index]) return false;
  return true;
}

/**
 * Where the pieces start that are worth storing. A quarter of the memory is zeros.
 * @param {Uint8Array<ArrayBuffer>} memory
 */
function startsIn(memory) {
  const starts = Array.from({ length: Math.ceil(memory.length / PIECE_BYTES) }, (_, index) => index * PIECE_BYTES);
  return starts.filter((start) => !isBlank(pieceAt(memory, start)));
}

/** @param {Uint8Array<ArrayBuffer>} bytes */
const digestOf = async (bytes) => btoa(String.fromCharCode(...new Uint8Array(await crypto.subtle.digest("SHA-256", bytes))));

/** @param {object} contents The label's account of the memory, and the other parts. */
const digestOfContents = (contents) => digestOf(new TextEncoder().encode(JSON.stringify(contents)));

/** @param {number} [bytes] */
export async function hasRoom(bytes = 0) {
  try {
    // Safari 16 and WebKitGTK give no estimate. There a write that fails has to tell.
    const { quota = Infinity, usage = 0 } = (await navigator.storage?.estimate?.()) ?? {};
    return "caches" in globalThis && quota - usage > bytes + SPARE_BYTES;
  } catch {
    return false;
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
 * @param {Snapshot} snapshot
 * @returns {Promise<boolean>} Whether it is kept.
 */
export async function storeSnapshot(snapshot) {
  const { memory, ...parts } = snapshot;
  try {
    if (!(await hasRoom(memory.length))) return false;
    const starts = startsIn(memory);
    const [pieces, digests] = [starts.map((start) => pieceAt(memory, start)), /** @type {string[]} */ ([])];
    for (const piece of pieces) digests.push(await digestOf(piece));
    const contents = { bytes: memory.length, starts, digests, parts };
    const label = { version: VERSION, owner: OWNER, checksum: await digestOfContents(contents), ...contents };
    const body = new ReadableStream({
      pull: (stream) => (pieces.length ? stream.enqueue(pieces.shift()) : stream.close()),
    });
    const cache = await caches.open(CACHE);
    await cache.put(MEMORY, new Response(body));
    await cache.put(LABEL, new Response(JSON.stringify(label)));
    return true;
  } catch {
    await dropSnapshot();
    return false;
  }
}

/**
 * Gives each piece as soon as it is filled, so that it is hashed while the next is read.
 * @param {Response | undefined} response
 * @param {Uint8Array<ArrayBuffer>[]} pieces
 */
async function* filling(response, pieces) {
  const reader = response?.body?.getReader();
  let [chunk, used] = [new Uint8Array(), 0];
  for (const piece of pieces) {
    for (let filled = 0; filled < piece.length; ) {
      if (used === chunk.length) {
        release(chunk);
        const next = (await reader?.read())?.value;
        if (!next) return;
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

/** Null unless it is whole, and this build's. */
async function loadLabel() {
  const { version, owner, checksum, ...contents } = (await (await stored(LABEL))?.json()) ?? {};
  return version === VERSION && owner === OWNER && checksum === (await digestOfContents(contents)) ? contents : null;
}

/**
 * The document that Python holds when it is restored.
 * @returns {Promise<string | undefined>}
 */
export const loadExampleDocument = () => loadLabel().then((label) => label?.parts.example.document, () => undefined);

/**
 * One that is damaged, or another build's, is dropped.
 * @returns {Promise<Snapshot | null>}
 */
export async function loadSnapshot() {
  try {
    const [label, body] = await Promise.all([loadLabel(), stored(MEMORY)]);
    if (label) {
      const memory = new Uint8Array(label.bytes);
      const pieces = label.starts.map((/** @type {number} */ start) => pieceAt(memory, start));
      const digests = [];
      for await (const piece of filling(body, pieces)) digests.push(digestOf(piece));
      if ((await Promise.all(digests)).join() === label.digests.join()) return { memory, ...label.parts };
    }
  } catch {
    // Unreadable is as good as damaged.
  }
  await dropSnapshot();
  return null;
}
