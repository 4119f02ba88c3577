// @ts-check
// What one tab remembers for itself, which records it alone may write, and its word to the others.
import { NAME } from "./database.js";

// After a reload, the page before may hold its locks for a moment longer.
const LOCK_PATIENCE = 1500;

/** It outlives a reload, and no other tab sees it. */
export const tab = {
  /** @param {string} name */
  get(name) {
    try {
      return sessionStorage.getItem(`${NAME}${name}`);
    } catch {
      return null;
    }
  },
  /**
   * @param {string} name
   * @param {string} text
   */
  set(name, text) {
    try {
      sessionStorage.setItem(`${NAME}${name}`, text);
    } catch {
      // Then a reload opens the newest work, which is the same unless two tabs are open.
    }
  },
};

/** @type {Set<string>} */
const held = new Set();
/** @type {Map<string, Promise<boolean>>} */
const claims = new Map();

/** @param {string} id */
export const holds = (id) => held.has(id);

/**
 * @param {string} id
 * @param {LockOptions} options
 * @returns {Promise<boolean>}
 */
const lock = (id, options) => new Promise((resolve) => {
  navigator.locks.request(`${NAME}${id}`, options, (granted) => {
    resolve(Boolean(granted));
    return granted && new Promise(() => held.add(id));
  }).catch(() => resolve(false));
});

/**
 * Whether this tab may take a record as its own, for as long as it is open.
 * @param {string} id
 * @param {boolean} wasOurs
 */
export function claim(id, wasOurs) {
  if (!navigator.locks) return Promise.resolve(wasOurs);
  const attempt = async () => {
    // A lock that is free is had with no limit of time, which a busy device would pass.
    if (holds(id) || (await lock(id, { ifAvailable: true }))) return true;
    return wasOurs && lock(id, { signal: AbortSignal.timeout(LOCK_PATIENCE) });
  };
  // In turn, or this tab's first claim would look like another tab's to its second.
  const claimed = (claims.get(id) ?? Promise.resolve()).then(attempt);
  claims.set(id, claimed);
  return claimed;
}

/** @typedef {{ id: string, task: string, isDeleted?: boolean }} News */

const channel = new BroadcastChannel(NAME);

/** @param {News} news */
export const tellOtherTabs = (news) => channel.postMessage(news);

/** @param {(news: News) => void} listener */
export const hearOtherTabs = (listener) => channel.addEventListener("message", ({ data }) => listener(data));
