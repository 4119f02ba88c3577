// Files and the clipboard, in and out.
import { deliver } from "./delivery.js";
import { notify } from "./notices.js";
import { t } from "./settings.js";
import { FILE_BYTES } from "./site.js";

/** If it is, the user is told so. */
export function isTooLarge(file) {
  if (file.size <= FILE_BYTES) return false;
  const sizes = { size: Math.round(file.size / 1e6), most: FILE_BYTES / 1e6 };
  notify(t("This holds {size} MB, and the limit is {most} MB. Split the list into parts.", sizes), { error: true });
  return true;
}

/** A file's content as base64, or null after telling the user why not. */
export async function readFile(file) {
  if (isTooLarge(file)) return null;
  const reader = new FileReader();
  await new Promise((resolve) => {
    reader.onloadend = resolve;
    reader.readAsDataURL(file);
  });
  if (reader.error) notify(t("The file could not be opened. Choose it again."), { error: true });
  return reader.error ? null : (reader.result.split(",")[1] ?? "");
}

export function saveFile({ name, content }) {
  const text = atob(content);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index += 1) bytes[index] = text.charCodeAt(index);
  return deliver(name, bytes);
}

/** `pending` gives the text, or null. Safari allows a copy only if it starts within the click. */
export async function copyText(pending, confirmation) {
  try {
    const blob = pending.then((text) => (text === null ? Promise.reject(new Error("nothing to copy")) : new Blob([text], { type: "text/plain" })));
    blob.catch(() => {});
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
    notify(await confirmation);
  } catch {
    const text = await pending;
    if (text === null) return;
    const dialog = document.getElementById("manual-copy");
    dialog.querySelector("textarea").value = text;
    dialog.showModal();
    dialog.querySelector("textarea").select();
  }
}
