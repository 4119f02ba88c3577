// @ts-check
// The application in a started Python. Until the user's first data, it draws examples for the snapshot.
import { LoadError } from "./runtime.js";
import { dropSnapshot, hasRoom, piecesOf, storeSnapshot } from "./snapshot-store.js";
import { capture } from "./snapshot.js";

/**
 * @typedef {import("./snapshot.js").Pyodide} Pyodide
 * @typedef {{ type: string, task?: string, values?: object | null }} Command
 * @typedef {{ messages: string, changes: string, base?: string }} Reply With a `base` document, `changes` is its patch.
 * @typedef {(text: string, messages: string) => void} OnStage
 */

/**
 * A snapshot in doubt is no reason to fail, but a file that does not load is.
 * @param {unknown} error
 */
export function doWithout(error) {
  if (error instanceof LoadError) throw error;
  console.info("geocore does without a snapshot:", error);
}

/**
 * @param {Pyodide} pyodide
 * @returns {string}
 */
export const knownAnswers = (pyodide) => pyodide.runPython("from webapp.site.known_answers import known_answers; known_answers()");

/** @param {Command[]} commands */
const taskOf = (commands) => commands.findLast(({ type }) => type === "show")?.task ?? "";

/**
 * The page's first commands with nothing of the user's: the same settings, on a task's example.
 * @param {Command[]} commands
 */
function exampleOf(commands, task = taskOf(commands)) {
  const settings = commands.filter(({ type }) => ["settings", "address"].includes(type));
  return JSON.stringify([...settings, { type: "show", task, values: null, isPaused: false }]);
}

/** @param {Command[]} commands */
const holdsLink = (commands) => commands.some(({ type }) => type === "open");

/** @param {Command[]} commands */
const holdsWork = (commands) => commands.some(({ type, values }) => values || type === "job");

/**
 * Then the page shows the task's preview, which a patch to another example would only disturb.
 * @param {Command[]} commands
 */
const isPreviewed = (commands) => !holdsLink(commands) && !commands.some(({ task, values }) => values || task === "job");

/**
 * @param {any} bridge
 * @param {string} items
 * @param {OnStage} [onStage]
 * @returns {Reply}
 */
function ask(bridge, items, onStage) {
  const reply = bridge.exchange(items, onStage);
  const [messages, changes] = reply;
  reply.destroy();
  return { messages, changes };
}

export class App {
  #startup;
  #bridge;
  #wantsSnapshot;
  #hasBegun = false;
  /**
   * The examples drawn so far, by task. Null unless the copy of the memory is still to be made.
   * @type {Record<string, string> | null}
   */
  #documents = null;
  #drawing = Promise.resolve();
  /** @type {import("./snapshot-store.js").Snapshot | null} */
  #snapshot = null;

  /** @param {Pyodide} pyodide */
  constructor(pyodide, { isRestored = false, wantsSnapshot = false } = {}) {
    this.pyodide = pyodide;
    this.isRestored = isRestored;
    this.#wantsSnapshot = wantsSnapshot;
    this.#startup = pyodide.runPython("from webapp.site import startup; startup");
    if (!isRestored) this.#bridge = this.#startup.start();
  }

  /**
   * @param {string} items
   * @param {OnStage} onStage
   * @param {(reply: Reply) => void} onReply
   */
  exchange(items, onStage, onReply) {
    let base;
    if (!this.#hasBegun && (this.isRestored || this.#wantsSnapshot)) {
      this.#hasBegun = true;
      const commands = JSON.parse(items);
      if (this.#wantsSnapshot && this.#drawExamples(commands, onReply)) return;
      base = this.#takeExample(commands);
    }
    this.copyMemory();
    onReply({ ...ask(this.#bridge, items, onStage), base });
  }

  /**
   * @param {Command[]} commands
   * @param {(reply: Reply) => void} onReply
   * @returns {boolean} Whether the task's own example was all that the page asked for.
   */
  #drawExamples(commands, onReply) {
    this.#documents = {};
    const reply = this.#draw(this.#bridge, commands, taskOf(commands));
    if (exampleOf(commands) === JSON.stringify(commands)) {
      onReply(reply);
      this.#drawing = this.#drawWhileIdle(commands);
      return true;
    }
    // A user with stored work comes back often, and waits for these only once for each update.
    if (holdsWork(commands) && !holdsLink(commands)) for (const task of this.#startup.FIELD_TASKS) this.#drawAhead(commands, task);
    return false;
  }

  /** @param {Command[]} commands */
  async #drawWhileIdle(commands) {
    for (const task of this.#startup.all_tasks().split(" ")) {
      await new Promise((resolve) => setTimeout(resolve));
      this.#drawAhead(commands, task);
    }
    this.copyMemory();
  }

  /**
   * @param {Command[]} commands
   * @param {string} task
   */
  #drawAhead(commands, task) {
    if (!this.#documents || task in this.#documents) return;
    try {
      this.#draw(this.#startup.start(), commands, task);
      // So that little is left to do when an edit cuts this short.
      this.#startup.prepare_snapshot();
    } catch (error) {
      this.#documents = null;
      doWithout(error);
    }
  }

  /**
   * @param {any} bridge
   * @param {Command[]} commands
   * @param {string} task
   */
  #draw(bridge, commands, task) {
    const items = exampleOf(commands, task);
    const reply = ask(bridge, items);
    // An example that waits for a module has no document.
    if (reply.changes && this.#documents) {
      this.#documents[task] = reply.changes;
      this.#startup.keep_example(task, bridge, items, reply.changes);
    }
    return reply;
  }

  /**
   * The user's work is then only an edit of that example, or a switch from it.
   * @param {Command[]} commands
   * @returns {string | undefined} The example's document, unless the page is to get a new one.
   */
  #takeExample(commands) {
    const [bridge, items, document] = this.#startup.example_for(taskOf(commands))?.toJs({ depth: 1 }) ?? [];
    const serves = bridge && (items === exampleOf(commands) || !isPreviewed(commands));
    this.#bridge = serves ? bridge : this.#startup.start();
    return serves ? document : undefined;
  }

  /** If that is still to do. It must come before Python is given anything of the user's, or a further bundle. */
  copyMemory() {
    const documents = this.#documents;
    if (!documents) return;
    this.#documents = null;
    try {
      this.#startup.prepare_snapshot();
      const answers = knownAnswers(this.pyodide);
      const { memory, linking } = capture(this.pyodide);
      this.#snapshot = { ...piecesOf(memory), parts: { answers, linking }, documents };
    } catch (error) {
      doWithout(error);
    }
  }

  /** Whether the device has a snapshot afterwards. */
  async keepSnapshot() {
    if (this.isRestored) return (await hasRoom()) !== false || dropSnapshot().then(() => false);
    await this.#drawing;
    const snapshot = this.#snapshot;
    this.#snapshot = null;
    return snapshot ? storeSnapshot(snapshot) : false;
  }
}
