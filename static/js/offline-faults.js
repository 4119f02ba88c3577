// @ts-check
// Why a file could not be stored for offline use, in words.
import { t } from "./settings.js";

/**
 * @typedef {object} Fault
 * @property {string} file
 * @property {"network" | "status" | "type" | "changed" | "full" | "storage"} kind
 * @property {string | number} [status] What the host or the browser answered.
 */

/** @param {Fault} fault */
export const describeFault = (fault) => ({
  network: t("{file} did not arrive. It goes on when there is a connection.", fault),
  status: t("The host answers {status} for {file}. Tell whoever runs the site.", fault),
  type: t("The host sends {file} as {status}, not as JavaScript. Tell whoever runs the site.", fault),
  changed: t("{file} on the host is not the file that was built. Tell whoever runs the site.", fault),
  full: t("There is no room for {file}. Free some space on this device.", fault),
  storage: t("The browser refused to store {file} ({status}).", fault),
})[fault.kind];

/**
 * Browsers refuse a service worker with the same errors whether they or the host are the cause.
 * @returns {Promise<Fault | null>} Null if the host is not.
 */
export async function workerFault() {
  const file = "sw.js";
  // This also replaces a cached answer, whose wrong type would outlive the host's repair.
  const response = await fetch(file, { cache: "reload" }).catch(() => null);
  if (!response || (await response.text().catch(() => null)) === null) return { file, kind: "network" };
  if (!response.ok) return { file, kind: "status", status: response.status };
  const type = response.headers.get("Content-Type") ?? "?";
  return /(java|ecma)script/i.test(type) ? null : { file, kind: "type", status: type };
}
