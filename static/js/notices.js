// What the page tells the user outside the result: loading, being busy, and passing notices.
import { t } from "./settings.js";

const byId = (id) => document.getElementById(id);
const megabytes = (bytes) => (bytes / 1e6).toFixed(1);
const DOWNLOAD_SHARE = 0.8;
// These are about the browser or the job as a whole. Any other is about what was on show.
const STANDING = ["storage", "stored-job", "copy", "save-a-copy", "unsaved", "update"];
// The notices that came before the user's last act.
const aged = new WeakSet();

// The page ends above the dock, so that all of it can be brought into sight.
new ResizeObserver(([{ target }]) => {
  document.documentElement.style.setProperty("--dock", `${target.offsetHeight}px`);
  let focused = document.activeElement;
  while (focused?.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement;
  if (!focused?.matches("button, input, select") || focused.closest(".dock")) return;
  // What the user has just worked must not end up under the notice that it caused.
  const { top, bottom } = focused.getBoundingClientRect();
  if (top < innerHeight && bottom > target.getBoundingClientRect().top) focused.scrollIntoView({ block: "nearest" });
}).observe(document.querySelector(".dock"));

export function button(text, onclick) {
  return Object.assign(document.createElement("button"), { type: "button", textContent: text, onclick });
}

/** A notice replaces the last one on its `topic`. Errors and `lasting` ones stay until closed or outdated. */
export function notify(text, { topic = "", error = false, lasting = error, action } = {}) {
  dismiss(topic);
  const notice = Object.assign(document.createElement("div"), { className: error ? "error" : "" });
  notice.dataset.topic = topic;
  notice.classList.toggle("lasting", lasting);
  notice.classList.toggle("offering", Boolean(action));
  // A long text scrolls, and the keyboard must reach that.
  notice.append(Object.assign(document.createElement("span"), { textContent: text, tabIndex: 0 }));
  if (action) notice.append(button(action.title, () => (notice.remove(), action.run())));
  const close = button("×", () => notice.remove());
  close.setAttribute("aria-label", t("Close"));
  notice.append(close);
  byId("notices").append(notice);
  if (!lasting) setTimeout(() => notice.remove(), action ? 10000 : 4000);
}

export function dismiss(topic) {
  byId("notices").querySelector(`[data-topic="${topic}"]`)?.remove();
}

export function ageNotices() {
  for (const notice of byId("notices").children) aged.add(notice);
}

/** The work has changed. With other work on show, a notice's button has lost its meaning too. */
export function dismissAged(isOtherWork = false) {
  for (const notice of byId("notices").querySelectorAll(isOtherWork ? ".lasting, .offering" : ".lasting")) {
    if (aged.has(notice) && !STANDING.includes(notice.dataset.topic)) notice.remove();
  }
}

export function showProgress({ stage, done, total }) {
  const amount = stage === "download" ? t("{done} of {total} MB", { done: megabytes(done), total: megabytes(total) }) : "";
  if (document.body.dataset.state === "loading") {
    const title = { download: done < total ? t("Loading Python…") : t("Starting Python…"), import: t("Starting the libraries…"), draw: t("Computing…") };
    byId("loading-stage").textContent = title[stage];
    byId("loading-detail").textContent = amount;
    byId("loading-bar").value = { download: (DOWNLOAD_SHARE * done) / total, import: 0.88, draw: 0.97 }[stage];
  } else if (stage === "download") {
    byId("busy").lastChild.textContent = `${t("Loading more of the app…")} ${amount}`;
  }
}

export function showFailure(reason) {
  document.body.dataset.state = "failed";
  byId("loading-stage").textContent = t("geocore could not start.");
  byId("loading-detail").textContent = t("The cause: {reason}. Check the connection and try again; your work is kept.", { reason });
  Object.assign(byId("retry"), { hidden: false, onclick: () => location.reload() });
}

let jobs = 0;

/** Shows `text` with a progress bar if the job takes long enough to notice. */
export async function whileBusy(text, job) {
  jobs += 1;
  byId("busy").lastChild.textContent = text;
  const timer = setTimeout(() => (byId("busy").hidden = document.body.dataset.state !== "ready"), 250);
  try {
    return await job();
  } finally {
    clearTimeout(timer);
    if (--jobs === 0) byId("busy").hidden = true;
  }
}
