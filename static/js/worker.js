// The worker: runs Python, and answers the page's messages one at a time, in order.
import { addBundles, startPython } from "./runtime.js";


let bridge;
const added = new Set();
// Messages wait until the page listens, since this worker is started ahead of it.
const connected = new Promise((resolve) => addEventListener("message", resolve, { once: true }));
const send = (message) => connected.then(() => postMessage(message));
const downloading = (done, total) => send({ type: "progress", stage: "download", done, total });

async function start() {
  // The page asks for this lock too, and so learns of a death that leaves no error.
  const lock = `geocore-worker-${Math.random()}`;
  navigator.locks?.request(lock, () => new Promise(() => send({ type: "alive", lock }))).catch(() => {});
  // A global, so that it can be looked at from the browser's console.
  globalThis.pyodide = await startPython(downloading);
  await send({ type: "progress", stage: "import" });
  bridge = pyodide.runPython("from webapp.site.startup import start; start()");
  send({ type: "started" });
}

const handlers = {
  connect() {},
  exchange({ items }) {
    const reply = bridge.exchange(items, (text, messages) => postMessage({ type: "working", text, messages }));
    const [messages, changes] = reply;
    reply.destroy();
    return send({ type: "exchanged", messages, changes });
  },
  async add({ names, imports = [] }) {
    const wanted = names.filter((name) => !added.has(name));
    try {
      await addBundles(pyodide, wanted, downloading);
    } catch (error) {
      return send({ type: "added", error: error.message });
    }
    wanted.forEach((name) => added.add(name));
    imports.forEach((name) => pyodide.runPython(`import ${name}`));
    return send({ type: "added", added: wanted.length });
  },
};

const die = (error) => send({ type: "failed", message: String(error.message ?? error).trim().split("\n").pop() }) && console.error(error);
let queue = start().catch(die);
addEventListener("message", ({ data }) => {
  queue = queue.then(() => handlers[data.type](data)).catch(die);
});
