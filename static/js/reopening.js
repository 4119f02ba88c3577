// @ts-check
// Starts the application's Python: from the snapshot if that proves itself, and otherwise afresh.
import { App, doWithout, knownAnswers } from "./app.js";
import { startPython } from "./runtime.js";
import { dropSnapshot, hasRoom, loadLabel, readMemory } from "./snapshot-store.js";
import { forCapture, forRestore } from "./snapshot.js";

/**
 * @typedef {import("./snapshot-store.js").Label} Label
 * @typedef {(done?: number, total?: number) => void} Report How much is downloaded.
 * @typedef {(stage: "restoring" | "import") => unknown} Tell
 */

/**
 * @param {Label} label
 * @param {Tell} tell
 */
async function restoredApp(label, tell) {
  /** @param {import("./snapshot.js").Options} options */
  const adapt = async (options) => {
    await tell("restoring");
    return forRestore(options, label.parts.linking, (memory, usedBytes) => readMemory(label, memory, usedBytes));
  };
  const pyodide = await startPython({ adapt, isRestored: true });
  if (knownAnswers(pyodide) !== label.parts.answers) throw new Error("the known answers differ");
  // Or every visit would draw the same numbers.
  pyodide.runPython("import random; random.seed()");
  return new App(pyodide, { isRestored: true });
}

/**
 * @param {Report} report
 * @param {Tell} tell
 */
async function freshApp(report, tell) {
  // What is stored, if anything, is damaged or another build's.
  const room = dropSnapshot().then(() => hasRoom()).then(Boolean);
  const pyodide = await startPython({ report, adapt: async (options) => ((await room) ? forCapture(options) : options) });
  await tell("import");
  return new App(pyodide, { wantsSnapshot: await room });
}

/**
 * @param {Report} report
 * @param {Tell} tell
 */
export async function startApp(report, tell) {
  const label = await loadLabel();
  try {
    return await (label ? restoredApp(label, tell) : freshApp(report, tell));
  } catch (error) {
    doWithout(error);
  }
  await dropSnapshot();
  await tell("import");
  return new App(await startPython());
}
