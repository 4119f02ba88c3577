// @ts-check
// A worker that makes the snapshot in a Python of its own, which is never given anything of the user's.
import { exampleOf, startupOf } from "./app.js";
import { doWithout, knownAnswers } from "./reopening.js";
import { startPython } from "./runtime.js";
import { dropSnapshot, hasRoom, loadLabel, storeSnapshot } from "./snapshot-store.js";
import { capture, forCapture } from "./snapshot.js";

/**
 * @param {import("./app.js").Command[]} settings
 * @returns {Promise<boolean>} Whether the device has a snapshot afterwards.
 */
async function makeSnapshot(settings) {
  // Another tab has made one meanwhile.
  if (await loadLabel()) return true;
  // What is stored, if anything, is damaged or another build's.
  await dropSnapshot();
  if (!(await hasRoom())) return false;
  const pyodide = await startPython({ adapt: forCapture });
  const startup = startupOf(pyodide);
  startup.import_all();
  /** @type {string[]} */
  const tasks = startup.all_tasks().split(" ");
  const documents = Object.fromEntries(tasks.map((task) => [task, startup.draw_example(task, exampleOf(settings, task))]));
  const answers = knownAnswers(pyodide);
  const { memory, linking } = capture(pyodide);
  return storeSnapshot({ memory, parts: { answers, linking }, documents });
}

addEventListener("message", async ({ data }) => {
  try {
    postMessage(await navigator.locks.request("geocore-snapshot", () => makeSnapshot(data)));
  } catch (error) {
    doWithout(error);
    postMessage(false);
  }
});
