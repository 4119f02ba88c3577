// @ts-check
// Large buffers, given up as soon as they are done with. An idle worker seldom collects garbage.
// Chromium still holds one that a stream or a hash has seen, until it does.

/** @param {Uint8Array<ArrayBuffer>} bytes Of no use afterwards. */
export function release({ buffer, length }) {
  if (length === buffer.byteLength && "transfer" in buffer && typeof buffer.transfer === "function") buffer.transfer(0);
}

/**
 * @param {ReadableStream<Uint8Array<ArrayBuffer>>} stream
 * @param {number} length Known ahead, so that no piece has to be kept.
 */
export async function readAll(stream, length) {
  const [reader, whole] = [stream.getReader(), new Uint8Array(length)];
  let filled = 0;
  for (let piece; (piece = (await reader.read()).value); ) {
    whole.set(piece, filled);
    filled += piece.length;
    release(piece);
  }
  return whole;
}
