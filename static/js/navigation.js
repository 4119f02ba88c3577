// Which work is on show: routes, links, project files and the list of stored work.
import { button, notify } from "./notices.js";
import { settings, t } from "./settings.js";
import { Work, allWork, deleteWork } from "./storage.js";
import { readFile } from "./transfer.js";
import { ask, currentWork, openWork, showPreview } from "./workbench.js";

const links = [...document.querySelectorAll(".top nav a")];
const linkTo = (task) => links.find((link) => link.hash === `#/${task}`);
// What this tab has had open, so that going back to a task finds it as it was, even with no storage.
const opened = new Map();
let turn = 0;

function markTask(task) {
  links.forEach((link) => link.removeAttribute("aria-current"));
  const link = linkTo(task);
  link.setAttribute("aria-current", "page");
  link.parentNode.scrollLeft = link.offsetLeft - link.parentNode.offsetLeft - (link.parentNode.clientWidth - link.clientWidth) / 2;
}

export function present(work) {
  turn += 1;
  opened.set(work.task, work);
  markTask(work.task);
  if (location.hash && location.hash !== `#/${work.task}`) history.replaceState(null, "", `#/${work.task}`);
  if (!location.hash && work.task !== links[0].hash.slice(2)) history.pushState(null, "", `#/${work.task}`);
  return openWork(work);
}

/** A link, a project or a result's next step opens as new work, beside whatever the user had. */
export async function openAsNew(request) {
  const project = await ask({ type: "open", ...request });
  if (!project) return false;
  const work = new Work(project.task, project.values);
  work.save();
  present(work);
  notify(t("Opened. Anything you had before is under My work."));
  return true;
}

export async function followRoute() {
  const mine = (turn += 1);
  const [, named = "", query] = location.hash.match(/^#\/?([^?]*?)\/?(\?.*)?$/) ?? [];
  const task = linkTo(named) ? named : (currentWork()?.task ?? links[0].hash.slice(2));
  markTask(task);
  if (query && (await openAsNew({ link: query }))) return;
  if (named && !linkTo(named) && !query) notify(t("There is no task “{name}”. Choose one above.", { name: named.slice(0, 40) }), { error: true });
  const work = opened.get(task) ?? (await Work.latest(task));
  if (mine !== turn) return;
  present(work);
  if (!work.values && !document.body.dataset.task) showPreview(task);
}

export async function openProjectFile(file) {
  document.getElementById("work").close();
  const content = await readFile(file);
  if (content !== null) await openAsNew({ content });
}

export function openExample(number) {
  const before = currentWork();
  present(Object.assign(new Work(before.task), { example: number }));
  if (before.id) notify(t("Opened. Anything you had before is under My work."), { action: { title: t("Go back"), run: () => present(before) } });
}

function workItem(record) {
  const { place, ...values } = record.values;
  const firstList = Object.values(values).find((value) => value.includes("\n")) ?? "";
  const title = [linkTo(record.task)?.textContent ?? record.task, place].filter(Boolean).join(" · ");
  const locale = navigator.language.startsWith(settings.language) ? undefined : settings.language;
  const updated = new Date(record.updated).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
  const hint = (textContent) => Object.assign(document.createElement("span"), { className: "hint", textContent });
  const text = document.createElement("div");
  text.append(title, hint(updated), hint(firstList.slice(0, 60)));
  const item = document.createElement("li");
  const open = async () => {
    document.getElementById("work").close();
    const work = await Work.of(record);
    if (work && linkTo(work.task)) present(work);
  };
  const remove = async () => {
    if (!confirm(t("Delete “{title}” for good?", { title }))) return;
    await deleteWork(record.id);
    item.remove();
  };
  item.append(text, button(t("Open"), open), button(t("Delete"), remove));
  return item;
}

export async function showWorkList() {
  document.getElementById("work-list").replaceChildren(...(await allWork()).map(workItem));
  document.getElementById("work").showModal();
}
