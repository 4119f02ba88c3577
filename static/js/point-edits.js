// @ts-check
// Edits of the job's points that Python has yet to answer. A reload or a restart makes them again.
import { tab } from "./tabs.js";

const KEY = "point-edits";

/** @typedef {{ shown: Record<string, string>, typed: Record<string, string> }} PointEdit */

/** @returns {(PointEdit & { job: string })[]} */
function noted() {
  try {
    return [...JSON.parse(tab.get(KEY) || "[]")];
  } catch {
    return [];
  }
}

/**
 * @param {string} job Its record's id.
 * @param {PointEdit} edit
 */
export const notePointEdit = (job, edit) => tab.set(KEY, JSON.stringify([...noted(), { job, ...edit }]));

/** @param {string} job */
export const pointEditsOf = (job) => noted().filter((edit) => edit.job === job);

export const forgetPointEdits = () => tab.get(KEY) && tab.set(KEY, "");
