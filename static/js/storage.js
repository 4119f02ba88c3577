// The user's calculations in IndexedDB. Each record is a project file with an id and a time.
import { dismiss, notify } from "./notices.js";
import { askToPersist } from "./persistence.js";
import { t } from "./settings.js";

const FORMAT = "geocore-project";
const VERSION = 3;
// The task of a record that holds a whole job, whose file is its `text`.
export const JOB = "job-file";
// After a reload, the page before may hold its locks for a moment longer.
const LOCK_PATIENCE = 400;
// The pause before each try of a read or a write.
const PAUSES = [0, 0, 300, 1000];
// Copies of the site in different folders of one host keep their work apart.
const NAME = `geocore:${new URL(".", location.href).pathname}`;

const finished = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

let connection;

function connect() {
  connection ??= (async () => {
    const request = indexedDB.open(NAME, 1);
    request.onupgradeneeded = () => request.result.createObjectStore("work", { keyPath: "id" }).createIndex("recent", ["task", "updated"]);
    const database = await finished(request);
    database.onversionchange = database.onclose = () => {
      database.close();
      connection = null;
    };
    return database;
  })();
  return connection;
}

const isFull = (error) => error?.name === "QuotaExceededError";
const isOff = (error) => error?.name === "SecurityError" || !globalThis.indexedDB;

/** iOS drops the connection while the page is in the background, and a new one then works. */
async function connected(use) {
  let failure;
  for (const pause of PAUSES) {
    if (pause) await new Promise((resolve) => setTimeout(resolve, pause));
    let database;
    try {
      database = await connect();
      return await use(database);
    } catch (error) {
      failure = error;
      database?.close();
      connection = null;
      if (isFull(error) || isOff(error)) break;
    }
  }
  throw failure;
}

async function read(query) {
  try {
    return await connected((database) => finished(query(database.transaction("work").objectStore("work"))));
  } catch (error) {
    complain(error);
    return null;
  }
}

// Each record's newest change until it is stored, so that a repeated write never brings an older one back.
const unwritten = new Map();
const refused = new Set();

async function flush(id) {
  try {
    await connected(async (database) => {
      const change = unwritten.get(id);
      if (!change) return;
      const transaction = database.transaction("work", "readwrite");
      change(transaction.objectStore("work"));
      transaction.commit?.();
      await new Promise((resolve, reject) => {
        transaction.oncomplete = resolve;
        transaction.onabort = () => reject(transaction.error);
      });
      if (unwritten.get(id) === change) unwritten.delete(id);
    });
    refused.delete(id);
    if (!refused.size) dismiss("storage");
    return true;
  } catch (error) {
    refused.add(id);
    complain(error);
    return false;
  }
}

const flushRefused = () => refused.forEach(flush);
document.addEventListener("visibilitychange", flushRefused);

async function write(id, change) {
  unwritten.set(id, change);
  if (await flush(id)) flushRefused();
}

function complain(error) {
  let text = t("The browser's storage does not answer ({cause}), so your work is not being kept. Save the project, then reload.", { cause: error?.name ?? "AbortError" });
  if (isFull(error)) text = t("The browser's storage is full, so your work is not being kept. Save the project, or delete old work.");
  if (isOff(error)) text = t("The browser's storage is switched off, so your work is not being kept. Save the project before you leave.");
  notify(text, { topic: "storage", error: true });
}

// What this tab last had open for each task. It outlives a reload, and no other tab sees it.
const tab = {
  get(task) {
    try {
      return sessionStorage.getItem(`${NAME}${task}`);
    } catch {
      return null;
    }
  },
  set(task, id) {
    try {
      sessionStorage.setItem(`${NAME}${task}`, id);
    } catch {
      // Then a reload opens the newest work, which is the same unless two tabs are open.
    }
  },
};

const owned = new Set();

/** A tab writes only to records whose lock it holds, so two tabs never overwrite each other. */
function claim(id, wasOurs) {
  if (owned.has(id)) return true;
  if (!navigator.locks) return wasOurs;
  return new Promise((resolve) => {
    const options = wasOurs ? { signal: AbortSignal.timeout(LOCK_PATIENCE) } : { ifAvailable: true };
    navigator.locks.request(`${NAME}${id}`, options, (lock) => {
      resolve(Boolean(lock));
      return lock && new Promise(() => owned.add(id));
    }).catch(() => resolve(false));
  });
}

export class Work {
  /** With no `values` it is the task's example. With no `id` it is stored when first changed. */
  constructor(task, values = null, id = null, version = VERSION) {
    Object.assign(this, { task, values, id, version });
  }

  /** Python has brought its values up to date. */
  upgrade(changes) {
    Object.assign(this, { values: { ...this.values, ...changes }, version: VERSION });
  }

  static async of(record) {
    if (record.version > VERSION) {
      notify(t("That work was stored by a newer geocore, and was left as it is. Reload to update."), { error: true });
      return null;
    }
    const ours = await claim(record.id, tab.get(record.task) === record.id);
    if (ours) tab.set(record.task, record.id);
    return new Work(record.task, record.values, ours ? record.id : null, record.version);
  }

  static async latest(task) {
    const remembered = tab.get(task) && (await read((store) => store.get(tab.get(task))));
    const range = IDBKeyRange.bound([task, 0], [task, Infinity]);
    const record = remembered || (await read((store) => store.index("recent").openCursor(range, "prev")))?.value;
    return (record && (await Work.of(record))) || new Work(task);
  }

  save() {
    if (!this.id) {
      this.id = `${Date.now().toString(36)}-${crypto.getRandomValues(new Uint32Array(1))[0].toString(36)}`;
      claim(this.id, true);
      askToPersist();
    }
    tab.set(this.task, this.id);
    const { id, task, values, version } = this;
    return write(id, (store) => store.put({ id, updated: Date.now(), format: FORMAT, version, task, values }));
  }
}

export const allWork = async () => ((await read((store) => store.getAll())) ?? []).sort((a, b) => b.updated - a.updated);
export const deleteWork = (id) => write(id, (store) => store.delete(id));
