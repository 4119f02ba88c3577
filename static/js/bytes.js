// @ts-check
// Large buffers, freed as soon as they are done with. An idle worker seldom collects garbage.

/** @param {Uint8Array<ArrayBuffer>} bytes Of no use afterwards. */
export function release({ buffer, length }) {
  if (length === buffer.byteLength && "transfer" in buffer && typeof buffer.transfer === "function") buffer.transfer(0);
}

/** @param {ReadableStream<Uint8Array<ArrayBuffer>>} stream */
export async function readAll(stream) {
  const reader = stream.getReader();
  const pieces = [];
  for (let piece; (piece = (await reader.read()).value); ) pieces.push(piece);
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let filled = 0;
  for (const piece of pieces) {
    whole.set(piece, filled);
    filled += piece.length;
    release(piece);
  }
  return whole;
}
