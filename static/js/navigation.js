// @ts-check
// Which work is on show: routes, links and project files.
import { hideLastResult, showLastResult } from "./last-result.js";
import { notify } from "./notices.js";
import { showPreview } from "./preview.js";
import { t } from "./settings.js";
import { JOB, Work } from "./storage.js";
import { readFile } from "./transfer.js";
import { begin, currentWork, openWork, send } from "./workbench.js";

const FIRST_TASK = "gnss-to-sjtsk";
const links = [...document.querySelectorAll(/** @type {"a"} */ (".top nav a"))];
/**
 * What this tab has had open, so that going back to a task finds it as it was, even with no storage.
 * @type {Map<string, Work>}
 */
const opened = new Map();
let turn = 0;
// A link stays in the address until Python has had it, so that a reload or a restart still finds it.
let awaited = { hash: "", link: "" };
const holdsLink = () => Boolean(awaited.link) && location.hash === awaited.hash;

/** @param {string} task */
export const linkTo = (task) => links.find((link) => link.hash === `#/${task}`);

/** @param {string} task */
function markTask(task) {
  links.forEach((link) => link.removeAttribute("aria-current"));
  linkTo(task)?.setAttribute("aria-current", "page");
  document.title = `${linkTo(task)?.textContent} · geocore`;
}

/**
 * @param {string} task
 * @param {boolean} isStep Whether the browser's Back should return to the task before.
 */
function markAddress(task, isStep) {
  const address = `#/${task}`;
  if ((location.hash || `#/${FIRST_TASK}`) !== address) history[isStep && !holdsLink() ? "pushState" : "replaceState"](null, "", address);
}

/** @param {Work} work */
function noteWork(work) {
  turn += 1;
  opened.set(work.task, work);
  markTask(work.task);
  hideLastResult();
}

/**
 * @param {Work} work
 * @param {boolean} isStep
 */
function markWork(work, isStep) {
  noteWork(work);
  markAddress(work.task, isStep);
}

/** @param {Work} work */
export function present(work) {
  markWork(work, true);
  return openWork(work);
}

/**
 * Python has opened an example, a link, a project or a result's next step, as new work.
 * @param {import("./engine.js").Message} message
 */
export function followPython({ work, before, isLatest }) {
  opened.set(work.task, work);
  if (isLatest) markWork(work, true);
  const options = { lasting: false, action: { title: t("Go back"), run: () => present(before) } };
  if (before) notify(t("Opened. Anything you had before is under My work."), options);
}

/**
 * Python could not open other work, and still shows this.
 * @param {import("./engine.js").Message} message
 */
export const stayWith = ({ work }) => markWork(work, false);

/** @param {string} task */
const lastWork = async (task) => opened.get(task) ?? (await Work.latest(task));

/** @param {string} task */
export function goTo(task) {
  if (currentWork()?.task === task) return;
  document.querySelector("main")?.setAttribute("aria-busy", "true");
  markAddress(task, true);
  followRoute();
}

export async function followRoute() {
  const mine = (turn += 1);
  const [, named = "", link] = location.hash.match(/^#\/?([^?]*?)\/?(\?.*)?$/) ?? [];
  const task = linkTo(named) ? named : (currentWork()?.task ?? FIRST_TASK);
  markTask(task);
  if (named && !linkTo(named) && !link) notify(t("There is no task “{name}”. Choose one above.", { name: named.slice(0, 40) }), { error: true });
  const job = currentWork() ? null : await Work.latest(JOB);
  // Where the link turns out to be bad, what was on show stays.
  const work = (link && currentWork()) || (await lastWork(task));
  if (mine !== turn) return;
  noteWork(work);
  if (link) awaited = { hash: location.hash, link };
  else markAddress(task, false);
  if (job) begin(work, job);
  else openWork(work);
  if (link) send({ type: "open", link });
  if (!job) return;
  if (work.values && !link) showLastResult(work, job);
  showPreview(work, !(work.values || link || task === "job"));
}

export function watchLinks() {
  addEventListener("geocore-start-repeated", () => holdsLink() && send({ type: "open", link: awaited.link }));
  addEventListener("geocore-settled", () => {
    if (holdsLink()) markAddress(currentWork()?.task ?? FIRST_TASK, false);
    awaited = { hash: "", link: "" };
  });
}

/** @param {File} file */
export async function openProjectFile(file) {
  const content = await readFile(file);
  if (content !== null) await send({ type: "open", content });
}
