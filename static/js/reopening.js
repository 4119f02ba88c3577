// @ts-check
// Starts the application's Python: from the snapshot if that proves itself, and otherwise afresh.
import { App } from "./app.js";
import { LoadError, startPython } from "./runtime.js";
import { dropSnapshot, loadLabel, readMemory } from "./snapshot-store.js";
import { forRestore } from "./snapshot.js";

/**
 * @typedef {(done?: number, total?: number) => void} Report How much is downloaded.
 * @typedef {(stage: "restoring" | "import") => unknown} Tell
 */

/** @param {unknown} error */
export const doWithout = (error) => console.info("geocore does without a snapshot:", error);

/**
 * @param {import("./snapshot.js").Pyodide} pyodide
 * @returns {string}
 */
export const knownAnswers = (pyodide) => pyodide.runPython("from webapp.site.known_answers import known_answers; known_answers()");

/**
 * @param {import("./snapshot-store.js").Label} label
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
export async function startApp(report, tell) {
  const label = await loadLabel();
  try {
    if (label) return await restoredApp(label, tell);
  } catch (error) {
    // A snapshot in doubt is no reason to fail, but a file that does not load is.
    if (error instanceof LoadError) throw error;
    doWithout(error);
    await dropSnapshot();
    // At once, or the page would take the ordinary start for a restore that hangs.
    await tell("import");
  }
  const pyodide = await startPython({ report });
  await tell("import");
  return new App(pyodide);
}
