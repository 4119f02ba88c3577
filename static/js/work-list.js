// @ts-check
// My work: the jobs and calculations that this browser keeps.
import { lacksCopy } from "./copies.js";
import { forgetLastResult } from "./last-result.js";
import { goTo, linkTo, present } from "./navigation.js";
import { button } from "./notices.js";
import { settings, t } from "./settings.js";
import { JOB, Work, allWork, deleteWork } from "./storage.js";
import { openJob } from "./workbench.js";

/** @typedef {{ id: string, task: string, updated: number, values: Record<string, string> }} WorkRecord */

const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("work"));

/** @param {string} textContent */
const hint = (textContent) => Object.assign(document.createElement("span"), { className: "hint", textContent });

/** @param {WorkRecord} record */
function describe({ task, values }) {
  if (task === JOB) return { title: [t("Job"), values.name], detail: t("Points: {count}", { count: values.count }) };
  const firstList = Object.values(values).find((value) => value.includes("\n")) ?? "";
  const kind = task === "job" ? t("Known points to add") : (linkTo(task)?.textContent ?? task);
  return { title: [kind, values.title, values.place], detail: firstList.slice(0, 60) };
}

/** @param {WorkRecord} record */
async function open(record) {
  dialog.close();
  const work = await Work.of(record);
  if (work?.task === JOB) {
    openJob(work);
    goTo("job");
  } else if (work && linkTo(work.task)) present(work);
}

/** @param {WorkRecord} record */
function workItem(record) {
  const { title: parts, detail } = describe(record);
  const title = parts.filter(Boolean).join(" · ");
  const locale = navigator.language.startsWith(settings.language) ? undefined : settings.language;
  const updated = new Date(record.updated).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
  const text = document.createElement("div");
  text.append(title, hint(updated), hint(detail));
  if (record.task === JOB && lacksCopy(record.values)) text.append(hint(t("No saved copy")));
  const item = document.createElement("li");
  const remove = async () => {
    if (!confirm(t("Delete “{title}” for good?", { title }))) return;
    await deleteWork(record.id);
    forgetLastResult();
    item.remove();
  };
  item.append(text, button(t("Open"), () => open(record)), button(t("Delete"), remove));
  return item;
}

export async function showWorkList() {
  /** @type {WorkRecord[]} */
  const records = await allWork();
  const worthListing = records.filter(({ task, values }) => task !== "job" || values.points);
  document.getElementById("work-list")?.replaceChildren(...worthListing.map(workItem));
  dialog.showModal();
}
