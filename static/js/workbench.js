// The work on show, and keeping the result in step with it.
import { Engine, EngineDied } from "./engine.js";
import { LONG_TEXT, fillForm } from "./form.js";
import { morph } from "./morph.js";
import { notify, showFailure, showProgress, whileBusy } from "./notices.js";
import { placePlots } from "./plots.js";
import { settings, t } from "./settings.js";

const form = document.getElementById("form");
const result = document.getElementById("result");
const { dataset: page } = document.body;
// A worker that dies this often within a minute is not going to live.
const MOST_RESTARTS = 3;
const QUIET_BEFORE_SCIPY = 700;

let engine;
let work;
let view = { folds: {}, pages: {} };
// The work and values that Python has, so that only edits need to be sent.
let sent = null;
let sheets = {};
let stale = false;
let recompute = false;
let refreshing = null;
let lastActive = 0;
let deaths = [];

export const currentWork = () => work;

export function startEngine() {
  sent = null;
  const started = (engine = new Engine({
    onProgress: showProgress,
    onSheet: (element, html) => (sheets[element] = html),
    onDeath(reason) {
      deaths = [...deaths.filter((time) => Date.now() - time < 60_000), Date.now()];
      if (!page.task || deaths.length > MOST_RESTARTS) return showFailure(reason);
      page.state = "loading";
      result.setAttribute("aria-busy", "true");
      notify(t("The calculation engine stopped, and is restarting. Your inputs are kept."));
      startEngine();
      return refresh();
    },
  }));
  started.started.then(() => showProgress({ stage: "draw" }), () => {});
}

/** Ask Python, after every edit so far has reached it. A refusal is shown, and gives null. */
export async function ask(request, busyText = t("Computing…"), onRefusal = {}) {
  await refreshing;
  try {
    const reply = await whileBusy(busyText, () => engine.ask({ ...request, language: settings.language }));
    const refusal = refusalOf(reply);
    if (refusal) notify(refusal, { error: true, ...onRefusal });
    if (reply.gaps) notify(reply.gaps, { topic: "gaps", error: true });
    return refusal ? null : reply;
  } catch (error) {
    if (error instanceof EngineDied) return null;
    throw error;
  }
}

function refusalOf({ error, unavailable }) {
  return unavailable ? t("A part of the app that this needs is not on the device yet ({part}). Connect, and try again.", { part: unavailable }) : error;
}

export function openWork(opened) {
  if (opened.task !== work?.task) view.folds = {};
  work = opened;
  view.pages = {};
  // Until the new form is drawn, typing into the old one would land in the wrong work.
  form.inert = true;
  return refresh();
}

export function edit(changes) {
  if (!work.values) return;
  work.values = { ...work.values, ...changes };
  work.save();
  if (Object.values(changes).some((value) => value.length > LONG_TEXT)) fillForm(work.values);
  refresh();
}

export function changeView(part, key, value) {
  if ((view[part][key] ?? false) === value) return;
  view[part][key] = value;
  refresh();
}

/** Edits that come while Python is busy are sent together, afterwards. */
export function refresh() {
  stale = true;
  lastActive = Date.now();
  if (!work || page.state === "failed") return null;
  if (page.state === "ready") result.setAttribute("aria-busy", "true");
  refreshing ??= whileBusy(t("Computing…"), async () => {
    while (stale && page.state !== "failed") {
      stale = false;
      await show().catch((error) => {
        if (!(error instanceof EngineDied)) showFailure(error.message);
      });
    }
    refreshing = null;
  });
  return refreshing;
}

async function show() {
  const asked = work;
  const { values, task, example } = work;
  const edits = () => Object.fromEntries(Object.entries(values).filter(([key, value]) => sent.values[key] !== value));
  const content = !values ? { example } : sent?.work === asked ? { edits: edits() } : { values };
  const { language, angles, theme } = settings;
  const request = { type: "show", task, ...content, ...view, language, angles, theme, recompute };
  sent = null;
  recompute = false;
  const reply = await engine.ask(request);
  const refusal = refusalOf(reply);
  if (!refusal) {
    sent = { work: asked, values: { ...values, ...reply.changes } };
    // What the user typed in the meantime wins over Python's changes.
    const untouched = Object.entries(reply.changes).filter(([key]) => asked.values?.[key] === values?.[key]);
    asked.values = { ...asked.values, ...Object.fromEntries(untouched) };
  }
  if (asked !== work) return;
  if (refusal) result.replaceChildren(Object.assign(document.createElement("div"), { className: "verdict bad", textContent: refusal }));
  else await draw();
  if (asked !== work) return;
  document.getElementById("preview-mark").hidden = true;
  form.inert = result.inert = false;
  if (!stale) result.removeAttribute("aria-busy");
  const wasLoading = page.state === "loading";
  Object.assign(page, { state: "ready", task });
  if (wasLoading) dispatchEvent(new Event("geocore-ready"));
  if (task === "gnss-to-sjtsk") fetchScipy(engine);
}

async function draw() {
  if (page.task !== work.task) result.replaceChildren();
  morph(form, sheets.form);
  morph(result, sheets.result);
  fillForm(work.values);
  document.title = `${form.querySelector("h1").textContent} · geocore`;
  await placePlots(engine, work);
}

const preloading = new WeakSet();

/** The plan's triangles need SciPy. It loads while the user is idle, and the plan is then redrawn. */
async function fetchScipy(target) {
  if (preloading.has(target)) return;
  preloading.add(target);
  const idle = async () => {
    const waiting = () => refreshing || page.task !== "gnss-to-sjtsk" || page.offline === "caching" || Date.now() - lastActive < QUIET_BEFORE_SCIPY;
    do await new Promise((resolve) => setTimeout(resolve, 50));
    while (waiting() && target === engine);
  };
  lastActive = Date.now();
  if (await target.loadScipy(idle).catch(() => false)) {
    await idle();
    recompute = true;
    await refresh();
    page.scipy = "ready";
  }
}

/** The example as the build drew it, shown while Python starts. */
export async function showPreview(task) {
  const preview = await fetch(`previews/${settings.language}-${task}.json`).then((response) => response.json()).catch(() => null);
  if (!preview || page.task || work?.task !== task || work.values) return;
  morph(form, preview.form);
  morph(result, preview.result);
  fillForm(preview.values);
  document.getElementById("preview-mark").hidden = false;
}
