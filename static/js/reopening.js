// @ts-check
// Starts the application's Python: from the snapshot if that proves itself, and otherwise afresh.
import { LoadError, startPython } from "./runtime.js";
import { dropSnapshot, hasRoom, loadLabel, piecesOf, readMemory, storeSnapshot } from "./snapshot-store.js";
import { capture, forCapture, forRestore } from "./snapshot.js";

const NEW_BRIDGE = "from webapp.site.startup import start; bridge = start(); bridge";
const PREPARE = "from webapp.site.startup import prepare_snapshot; prepare_snapshot()";
const ANSWERS = "from webapp.site.known_answers import known_answers; known_answers()";

/**
 * @typedef {import("./snapshot.js").Pyodide} Pyodide
 * @typedef {import("./snapshot-store.js").Snapshot} Snapshot
 * @typedef {import("./snapshot-store.js").Label} Label
 * @typedef {(done?: number, total?: number) => void} Report How much is downloaded.
 * @typedef {(stage: "restoring" | "import") => unknown} Tell
 * @typedef {{ messages: string, changes: string, base?: string }} Reply With a `base` document, `changes` is its patch.
 * @typedef {(text: string, messages: string) => void} OnStage
 */

/**
 * A snapshot in doubt is no reason to fail, but a file that does not load is.
 * @param {unknown} error
 */
function doWithout(error) {
  if (error instanceof LoadError) throw error;
  console.info("geocore does without a snapshot:", error);
}

/**
 * The page's first commands with nothing of the user's: the same task and settings, on the example.
 * @param {string} items
 */
function exampleOf(items) {
  /** @type {{ type: string }[]} */
  const commands = JSON.parse(items);
  const plain = commands.filter(({ type }) => ["settings", "address", "show"].includes(type));
  return JSON.stringify(plain.map((command) => (command.type === "show" ? { ...command, values: null, isPaused: false } : command)));
}

/**
 * Then the page shows the task's preview, which a patch to another example would only disturb.
 * @param {string} items
 */
function isPreviewed(items) {
  /** @type {{ type: string, task?: string, values?: object }[]} */
  const commands = JSON.parse(items);
  return !commands.some(({ type, task, values }) => values || type === "open" || task === "job");
}

class App {
  #bridge;
  #wantsSnapshot;
  /** What the bridge has drawn, until the page's first commands come. */
  #example;
  /** @type {Snapshot | null} */
  #snapshot = null;

  /**
   * @param {Pyodide} pyodide
   * @param {{ restored?: Label["parts"], wantsSnapshot?: boolean }} how
   */
  constructor(pyodide, { restored, wantsSnapshot = false } = {}) {
    this.pyodide = pyodide;
    this.isRestored = Boolean(restored);
    this.#wantsSnapshot = wantsSnapshot;
    this.#example = restored?.example;
    this.#bridge = restored ? pyodide.globals.get("bridge") : pyodide.runPython(NEW_BRIDGE);
  }

  /**
   * The first one copies the memory, after the task's example and before Python is given anything of
   * the user's. A later visit is then only an edit of that example, or a switch from it.
   * @param {string} items
   * @param {OnStage} onStage
   * @param {(reply: Reply) => void} onReply
   */
  exchange(items, onStage, onReply) {
    if (this.#wantsSnapshot) {
      this.#wantsSnapshot = false;
      const commands = exampleOf(items);
      const reply = this.#ask(commands);
      const example = { commands, document: reply.changes };
      if (commands === items) onReply(reply);
      this.#copyMemory(example);
      if (commands === items) return;
      this.#example = example;
    }
    const example = this.#example;
    this.#example = undefined;
    // An example that waits for a module has no document.
    const base = example?.document && (example.commands === exampleOf(items) || !isPreviewed(items)) ? example.document : undefined;
    if (example && !base) this.#bridge = this.pyodide.runPython(NEW_BRIDGE);
    onReply({ ...this.#ask(items, onStage), base });
  }

  /**
   * @param {string} items
   * @param {OnStage} [onStage]
   * @returns {Reply}
   */
  #ask(items, onStage) {
    const reply = this.#bridge.exchange(items, onStage);
    const [messages, changes] = reply;
    reply.destroy();
    return { messages, changes };
  }

  /** @param {Label["parts"]["example"]} example */
  #copyMemory(example) {
    try {
      this.pyodide.runPython(PREPARE);
      const answers = this.pyodide.runPython(ANSWERS);
      const { memory, linking } = capture(this.pyodide);
      this.#snapshot = { ...piecesOf(memory), parts: { example, answers, linking } };
    } catch (error) {
      doWithout(error);
    }
  }

  /** Whether the device has a snapshot afterwards. */
  async keepSnapshot() {
    if (this.isRestored) return (await hasRoom()) !== false || dropSnapshot().then(() => false);
    const snapshot = this.#snapshot;
    this.#snapshot = null;
    return snapshot ? storeSnapshot(snapshot) : false;
  }
}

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
  if (pyodide.runPython(ANSWERS) !== label.parts.answers) throw new Error("the known answers differ");
  // Or every visit would draw the same numbers.
  pyodide.runPython("import random; random.seed()");
  return new App(pyodide, { restored: label.parts });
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
