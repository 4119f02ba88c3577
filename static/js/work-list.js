// @ts-check
// My work: the jobs and calculations that this browser keeps.
import { lacksCopy } from "./copies.js";
import { letGo } from "./following.js";
import { goTo, linkTo, present } from "./navigation.js";
import { button } from "./notices.js";
import { settings, t } from "./settings.js";
import { JOB, Work, allWork, deleteWork } from "./storage.js";
import { currentJob, currentWork, openJob } from "./workbench.js";

/** @typedef {import("./storage.js").WorkRecord} WorkRecord */

const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("work"));

/** @param {string} textContent */
const hint = (textContent) => Object.assign(document.createElement("span"), { className: "hint", textContent });

/** @param {WorkRecord} record */
function describe({ task, values, about }) {
  if (task === JOB) return { title: [t("Job"), values.name], detail: [t("Points: {count}", { count: values.count }), about?.detail] };
  const kind = task === "job" ? t("Known points to add") : (linkTo(task)?.textContent ?? task);
  if (about) return { title: [kind, about.name], detail: [about.detail] };
  // An earlier release stored it.
  const firstList = Object.values(values).find((value) => String(value).includes("\n")) ?? "";
  return { title: [kind, values.title, values.place], detail: [firstList.slice(0, 60)] };
}

/** @param {(string | undefined)[]} parts */
const joined = (parts) => parts.filter(Boolean).join(" · ");

/** @param {WorkRecord} record */
async function open({ id }) {
  dialog.close();
  // Not the list's own record, which may have changed since the list was drawn.
  const work = await Work.open(id);
  if (work?.task === JOB) {
    if (work !== currentJob()) openJob(work);
    goTo("job");
  } else if (work && work !== currentWork() && linkTo(work.task)) present(work);
}

/** @param {WorkRecord} record */
function workItem(record) {
  const { title: parts, detail } = describe(record);
  const title = joined(parts);
  const locale = navigator.language.startsWith(settings.language) ? undefined : settings.language;
  const updated = new Date(record.updated).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
  const text = document.createElement("div");
  text.append(title, hint(joined(detail)), hint(updated));
  if (record.task === JOB && lacksCopy(record.values)) text.append(hint(t("No saved copy")));
  const item = document.createElement("li");
  if (record.id === currentJob()?.id) {
    item.setAttribute("aria-current", "true");
    text.append(Object.assign(document.createElement("strong"), { textContent: t("This is the open job") }));
  }
  const remove = async () => {
    if (!confirm(t("Delete “{title}” for good?", { title }))) return;
    const deleted = await deleteWork(record);
    deleted.forEach(letGo);
    if (deleted.length) item.remove();
  };
  item.append(text, button(t("Open"), () => open(record)), button(t("Delete"), remove));
  return item;
}

export async function showWorkList() {
  const records = await allWork();
  const worthListing = records.filter(({ task, values, about, echoOf }) => !about?.isUntouched && !echoOf && (task !== "job" || values.points));
  document.getElementById("work-list")?.replaceChildren(...worthListing.map(workItem));
  dialog.showModal();
}
