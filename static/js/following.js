// @ts-check
// Keeps this tab in step with what is done to its work elsewhere: in another tab, or in My work.
import { forgetLastResult } from "./last-result.js";
import { closeWork, present } from "./navigation.js";
import { JOB, Work, markDeleted } from "./storage.js";
import { hearOtherTabs } from "./tabs.js";
import { currentJob, currentWork, isIdle, openJob } from "./workbench.js";

let mayBeBehind = false;
let hasJobNews = false;

/** @param {string} id Of work that was deleted for good. */
export function letGo(id) {
  markDeleted(id);
  forgetLastResult();
  if (currentJob()?.id === id) openJob(new Work(JOB));
  closeWork(id);
}

/**
 * A tab with no job takes the one that another has begun.
 * @param {Work} job
 */
async function newerJob(job) {
  if (job.values) return job.newer();
  const begun = hasJobNews ? await Work.latest(JOB) : null;
  return begun?.id ? begun : null;
}

/** Only while Python has nothing to do, since a change that it is making belongs to the old version. */
async function catchUp() {
  const [job, work] = [currentJob(), currentWork()];
  if (!mayBeBehind || document.hidden || !isIdle() || !job || !work) return;
  mayBeBehind = false;
  const [jobValues, workValues] = [job.values, work.values];
  const [newJob, newWork] = await Promise.all([newerJob(job), work.newer()]);
  if (!isIdle() || currentJob()?.values !== jobValues || currentWork()?.values !== workValues) {
    mayBeBehind = true;
    return catchUp();
  }
  hasJobNews = false;
  if (newJob) openJob(newJob);
  if (newWork) present(newWork);
}

function suspect() {
  mayBeBehind = true;
  catchUp();
}

export function followOtherTabs() {
  hearOtherTabs(({ id, task, isDeleted }) => {
    if (isDeleted) return letGo(id);
    hasJobNews ||= task === JOB;
    return suspect();
  });
  // A tab that was asleep may have heard nothing.
  document.addEventListener("visibilitychange", suspect);
  addEventListener("geocore-settled", catchUp);
}
