// The page's end of Python: one worker, and the Bokeh document that mirrors the one inside it.
import { SCRIPTS } from "./site.js";

const BUNDLES_FOR_SCIPY = ["extras", "scipy"];
// Imported one at a time, so that an edit never waits long behind them.
const SCIPY_PARTS = ["numpy.testing", "scipy", "scipy.sparse", "scipy.linalg", "scipy.special", "scipy.spatial"];
const PLOT_PATIENCE = 60_000;

// Panel would fetch a module shim from its CDN; the browser's own import does the job.
globalThis.importShim = Object.assign((url) => import(url), { addImportMap() {} });

const bokehLoaded = Promise.all(
  SCRIPTS.map((src) => new Promise((onload, reject) => {
    const onerror = () => reject(new Error(`${src}: network`));
    document.head.append(Object.assign(document.createElement("script"), { src, async: false, onload, onerror }));
  })),
);

export class EngineDied extends Error {}

export class Engine {
  #worker;
  #waiting = null;
  #queue = Promise.resolve();
  #channel;
  #views;
  #plots = new Map();
  #dead = false;
  #listeners;

  /** `listeners` has onProgress(message), onSheet(element, html) and onDeath(error). */
  constructor(listeners) {
    this.#listeners = listeners;
    this.#worker = window.firstWorker ?? new Worker("js/worker.js", { type: "module" });
    window.firstWorker = null;
    this.#worker.onerror = (event) => this.#die(event.message ?? "js/worker.js: network");
    this.#worker.onmessage = ({ data }) => this.#receive(data);
    bokehLoaded.catch((error) => this.#die(error.message));
    this.#queue = this.started = this.#exchange({ type: "connect" }).then(({ json }) => this.#embed(json));
  }

  #receive(message) {
    if (message.type === "progress") this.#listeners.onProgress(message);
    else if (message.type === "alive") navigator.locks.request(message.lock, () => this.#die("worker stopped"));
    else if (message.type === "failed") this.#die(message.message);
    else this.#waiting.resolve(message);
  }

  #exchange(message) {
    return new Promise((resolve, reject) => {
      if (this.#dead) throw new EngineDied();
      this.#waiting = { resolve, reject };
      this.#worker.postMessage(message);
    });
  }

  #die(reason) {
    if (this.#dead) return;
    this.#dead = true;
    this.#worker.terminate();
    this.#waiting?.reject(new EngineDied(reason));
    this.#views?.clear();
    this.#listeners.onDeath(reason);
  }

  async #embed(json) {
    await bokehLoaded;
    Bokeh.set_log_level("warn");
    this.document = Bokeh.require("document").Document.from_json(JSON.parse(json));
    const sheets = new Promise((resolve) => {
      let waiting = this.document.roots().length;
      globalThis.connectSheet = (model) => {
        model.on("html", () => this.#listeners.onSheet(model.element, model.html));
        if (model.element === "form") this.#channel = model;
        if (--waiting === 0) resolve();
      };
    });
    this.#views = await Bokeh.embed.add_document_standalone(this.document, document.getElementById("offstage"));
    await sheets;
  }

  #inTurn(job) {
    const result = this.#queue.then(job);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #send(request) {
    const events = [];
    let reply;
    const collect = (event) => event.kind === "MessageSent" && events.push(event);
    const keep = (message) => (reply = message);
    this.document.on_change(collect);
    this.#channel.send_msg(request);
    this.document.remove_on_change(collect);
    const { json } = await this.#exchange({ type: "patch", json: JSON.stringify(this.document.create_json_patch(events)) });
    this.#channel.on("msg:custom", keep);
    this.document.apply_json_patch(JSON.parse(json));
    this.#channel.off("msg:custom", keep);
    return reply;
  }

  /** Requests are answered in order. One that needs a module not yet loaded fetches it and repeats. */
  ask(request) {
    return this.#inTurn(async () => {
      let reply = await this.#send(request);
      for (const names of [["extras"], BUNDLES_FOR_SCIPY]) {
        if (!reply.missing || (reply.missing === "scipy" && !names.includes("scipy"))) continue;
        const { error } = await this.#exchange({ type: "add", names });
        if (error) return { unavailable: error };
        reply = await this.#send(request);
      }
      return reply.missing ? { unavailable: reply.missing } : reply;
    });
  }

  /** Load SciPy a step at a time, each after `idle()` resolves. False if it could not be fetched. */
  async loadScipy(idle) {
    for (const name of SCIPY_PARTS) {
      await idle();
      const { error } = await this.#inTurn(() => this.#exchange({ type: "add", names: BUNDLES_FOR_SCIPY, imports: [name] }));
      if (error) return false;
    }
    return true;
  }

  /** The view of a plot, once Bokeh has built it. */
  async plotView(name) {
    const model = this.document.roots().find((root) => root.name === name);
    const deadline = Date.now() + PLOT_PATIENCE;
    while (!this.#plots.has(name)) {
      if (this.#dead) throw new EngineDied();
      if (this.#views.get(model)?.el.parentNode) this.#plots.set(name, this.#views.get(model));
      else if (Date.now() > deadline) throw new Error(`Bokeh did not draw ${name}`);
      else await new Promise((resolve) => setTimeout(resolve));
    }
    return this.#plots.get(name);
  }
}
