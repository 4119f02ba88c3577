// Between the form's controls and the work's values.
import { t } from "./settings.js";

const form = document.getElementById("form");
// Past this many characters a text box makes the whole page sluggish.
export const LONG_TEXT = 200_000;
const shown = new WeakMap();

const splitIds = (text) => [...text.matchAll(/"((?:[^"]|"")*)"|([^,]+)/g)].map((match) => match[1]?.replaceAll('""', '"') ?? match[2].trim());

function fillText(box, text) {
  if (shown.get(box) === text) return;
  shown.set(box, text);
  box.readOnly = text.length > LONG_TEXT;
  const start = () => text.slice(0, 4000).split("\n").slice(0, 8).join("\n");
  box.value = box.readOnly ? `${start()}\n… ${t("Too long to edit here. Open a file, or clear it.")}` : text;
  box.rows = Math.min(Math.max(box.value.split("\n", 12).length + 1, 3), 11);
}

/** What was said of a list's file and columns, emptied. */
export const withoutReading = (key) => Object.fromEntries(["file", "encoding", "columns", "sheet", "sheets"].map((part) => [`${key}.${part}`, ""]));

// Columns that were named for one list must not be laid over another, pasted in its place.
function forgottenFor(box, text) {
  const lines = (shown.get(box) ?? "").trim().split("\n", 3).filter(Boolean);
  return lines.length && !lines.some((line) => text.includes(line)) ? withoutReading(box.name) : {};
}

export function fillForm(values) {
  for (const control of form.querySelectorAll("[name]")) {
    const value = values[control.name] ?? "";
    if (control.type === "checkbox") control.checked = Boolean(value);
    else if (control.type === "textarea") fillText(control, value);
    else if (control.value !== value) control.value = value;
  }
  for (const choice of form.querySelectorAll("[data-column]")) choice.value = choice.dataset.value;
  const off = {};
  for (const box of form.querySelectorAll("[data-switch]")) {
    box.checked = !(off[box.dataset.switch] ??= new Set(splitIds(values[box.dataset.switch] ?? ""))).has(box.dataset.id);
  }
}

/** Calls `onEdit(changes)` for every edit, and `onFile(field, file)` for a chosen or dropped file. */
export function watchForm({ onEdit, onFile, onRecode, onColumn, onSheet, onPosition }) {
  form.addEventListener("input", ({ target, data, inputType }) => {
    const typed = data?.length === 1 || inputType?.startsWith("delete") || inputType === "insertLineBreak";
    if (target.dataset.column) {
      onColumn(target.dataset.column, { cell: Number(target.dataset.cell), [target.dataset.part]: target.value });
    } else if (target.dataset.sheet) {
      onSheet(target.dataset.sheet, target.value);
    } else if (target.dataset.switch) {
      const off = [...form.querySelectorAll(`[data-switch="${target.dataset.switch}"]:not(:checked)`)];
      onEdit({ [target.dataset.switch]: off.map((box) => box.value).join(",") });
    } else if (target.dataset.recode) {
      onRecode(target.dataset.recode, target.value);
    } else if (target.name) {
      const forgotten = target.type === "textarea" && !(typed && target.value) ? forgottenFor(target, target.value) : {};
      if (target.type === "textarea" && target.value.length <= LONG_TEXT) shown.set(target, target.value);
      onEdit({ ...forgotten, [target.name]: target.type === "checkbox" ? (target.checked ? "yes" : "") : target.value });
      if ("position" in target.dataset && !typed) onPosition(target.name);
    }
  });
  form.addEventListener("paste", (event) => {
    const { target } = event;
    const text = event.clipboardData.getData("text/plain");
    if (target.type !== "textarea" || target.readOnly || text.length <= LONG_TEXT) return;
    event.preventDefault();
    const whole = target.value.slice(0, target.selectionStart) + text + target.value.slice(target.selectionEnd);
    onEdit({ ...forgottenFor(target, whole), [target.name]: whole });
  });
  form.addEventListener("change", ({ target }) => {
    if ("position" in target.dataset) onPosition(target.name);
    if (!target.dataset.upload || !target.files.length) return;
    onFile(target.dataset.upload, target.files[0]).finally(() => (target.value = ""));
  });
  // A file dropped beside a list would otherwise replace the page.
  for (const type of ["dragover", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      if (type === "drop" && event.target.type === "textarea" && event.target.name) onFile(event.target.name, event.dataTransfer.files[0]);
    });
  }
}

export function focusField(key) {
  const control = document.getElementById(`in-${key}`) ?? document.getElementById(`field-${key}`);
  control.closest("details")?.setAttribute("open", "");
  control.scrollIntoView({ block: "center" });
  control.focus();
}
