// @ts-check
// Keeps one snapshot on the device, and gives it back only whole and only to the build that made it.
import { release } from "./bytes.js";
import { BUILD } from "./site.js";

const VERSION = 1;
const SITE = new URL("..", import.meta.url).href;
const CACHE = `geocore-snapshot:${SITE}`;
const [LABEL, MEMORY] = [`${SITE}snapshot.json`, `${SITE}snapshot.bin`];
// Pyodide adapts to the browser as it starts, so a browser's update counts as one too.
const OWNER = `${BUILD} ${navigator.userAgent}`;
// The user's work and the offline files must never lack room because of a snapshot.
const SPARE_BYTES = 150e6;
// Hashing and storing copy what they are given.
const PIECE_BYTES = 1 << 21;

/** @typedef {import("./snapshot.js").Image & { answers: string, example: { commands: string, document: string } }} Snapshot */

/** @param {Uint8Array<ArrayBuffer>} bytes */
function* piecesOf(bytes) {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) yield bytes.subarray(start, start + PIECE_BYTES);
}

/** @param {Snapshot} snapshot */
async function checksumOf({ memory, ...parts }) {
  const digests = [];
  for (const piece of [new TextEncoder().encode(JSON.stringify(parts)), ...piecesOf(memory)]) {
    digests.push(btoa(String.fromCharCode(...new Uint8Array(await crypto.subtle.digest("SHA-256", piece)))));
  }
  return digests.join();
}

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
    const label = { version: VERSION, owner: OWNER, bytes: memory.length, checksum: await checksumOf(snapshot), parts };
    const pieces = piecesOf(memory);
    const body = new ReadableStream({
      pull(stream) {
        const { value } = pieces.next();
        if (value) stream.enqueue(value);
        else stream.close();
      },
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
 * @param {Response | undefined} response
 * @param {number} length
 */
async function readBytes(response, length) {
  const [bytes, reader] = [new Uint8Array(length), response?.body?.getReader()];
  for (let filled = 0, piece; (piece = (await reader?.read())?.value); release(piece)) {
    bytes.set(piece, filled);
    filled += piece.length;
  }
  return bytes;
}

/**
 * One that is damaged, or another build's, is dropped.
 * @returns {Promise<Snapshot | null>}
 */
export async function loadSnapshot() {
  try {
    if (!(await caches.has(CACHE))) return null;
    const cache = await caches.open(CACHE);
    const { version, owner, bytes, checksum, parts } = await (await cache.match(LABEL))?.json() ?? {};
    if (version === VERSION && owner === OWNER) {
      const snapshot = { memory: await readBytes(await cache.match(MEMORY), bytes), ...parts };
      if ((await checksumOf(snapshot)) === checksum) return snapshot;
    }
  } catch {
    // Unreadable is as good as damaged.
  }
  await dropSnapshot();
  return null;
}
