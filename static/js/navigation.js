// @ts-check
// Which work is on show: routes and links.
import { hideLastResult, showLastResult } from "./last-result.js";
import { notify } from "./notices.js";
import { showPreview } from "./preview.js";
import { t } from "./settings.js";
import { JOB, SHEET, Work, recordsOf } from "./storage.js";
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
/** @type {{ hash: string, command: import("./engine.js").Message } | null} */
let awaited = null;
const holdsLink = () => location.hash === awaited?.hash;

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

/** @param {string} id Of work that was deleted. Its task goes back to the example. */
export function closeWork(id) {
  const work = [...opened.values()].find((each) => (each.id || each.echoOf) === id);
  if (!work) return;
  opened.set(work.task, new Work(work.task));
  if (work === currentWork()) present(new Work(work.task));
}

/** @param {string} task */
async function lastWork(task) {
  const work = opened.get(task);
  return work ? ((await work.newer()) ?? work) : Work.latest(task);
}

/**
 * An exercise's link leads back to the sheet that was begun from it.
 * @param {string} task
 * @param {string} link
 */
async function commandToOpen(task, link) {
  if (task !== SHEET && !/[?&]x=/.test(link)) return { type: "open", link };
  return { type: "open", link, sheets: (await recordsOf(SHEET)).map(({ values }) => values) };
}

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
  const job = currentWork() ? null : await Work.latest(JOB);
  const command = link ? await commandToOpen(task, link) : null;
  // Where the link turns out to be bad, what was on show stays.
  const work = (link && currentWork()) || (await lastWork(task));
  if (mine !== turn) return;
  noteWork(work);
  if (command) awaited = { hash: location.hash, command };
  else markAddress(task, false);
  if (job) begin(work, job);
  else openWork(work);
  if (command) send(command);
  if (named && !linkTo(named) && !link) notify(t("There is no task “{name}”. Choose one above.", { name: named.slice(0, 40) }), { error: true });
  if (!job) return;
  if (work.values && !link) showLastResult(work, job);
  showPreview(work, !(work.values || link || task === "job"));
}

export function watchLinks() {
  addEventListener("geocore-start-repeated", () => awaited && holdsLink() && send(awaited.command));
  addEventListener("geocore-settled", () => {
    if (holdsLink()) markAddress(currentWork()?.task ?? FIRST_TASK, false);
    awaited = null;
  });
}
