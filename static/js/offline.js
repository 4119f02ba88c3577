// The page's side of the service worker: getting ready for offline use, and offering updates.
import { notify } from "./notices.js";
import { t } from "./settings.js";

const RETRY_AFTER = 15_000;
const { dataset: page } = document.body;

export function showOfflineState(state = page.offline) {
  page.offline = state;
  document.getElementById("offline").textContent = {
    no: "",
    caching: t("Saving for offline use…"),
    ready: t("Ready for offline use"),
    waiting: t("Not yet ready for offline use; it goes on when there is a connection"),
    unavailable: t("Offline use needs HTTPS or localhost, and a browser that allows storage"),
  }[state];
}

const settled = (worker) => new Promise((resolve) => {
  const check = () => ["installing", "activating", "parsed"].includes(worker.state) || resolve();
  worker.addEventListener("statechange", check);
  check();
});

/** The worker looks for every file, and fetches any that the browser has thrown away. */
const isComplete = (worker) => new Promise((resolve) => {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = ({ data }) => resolve(data);
  worker.postMessage("complete", [port2]);
});

function offerUpdate(registration) {
  if (!registration.waiting || !navigator.serviceWorker.controller) return;
  const run = () => {
    navigator.serviceWorker.addEventListener("controllerchange", () => location.reload());
    if (registration.waiting) registration.waiting.postMessage("take-over");
    else location.reload();
  };
  notify(t("A new version is ready. Your work is kept."), { topic: "update", lasting: true, action: { title: t("Update now"), run } });
}

async function attempt() {
  const registration = await navigator.serviceWorker.register("sw.js", { updateViaCache: "none" }).catch(async (error) =>
    (await navigator.serviceWorker.getRegistration()) ?? Promise.reject(error));
  registration.onupdatefound = () => settled(registration.installing).then(() => offerUpdate(registration));
  if (!registration.active) {
    const worker = registration.installing ?? registration.waiting;
    if (!worker) return false;
    await settled(worker);
    if (worker.state === "redundant") return false;
    await navigator.serviceWorker.ready;
    await settled(worker);
  } else if (registration.installing) {
    registration.onupdatefound();
  } else {
    registration.update().catch(() => {});
  }
  offerUpdate(registration);
  return isComplete(registration.active);
}

export async function keepOffline() {
  if (!("serviceWorker" in navigator)) return showOfflineState("unavailable");
  const controlled = Boolean(navigator.serviceWorker.controller);
  const checkForUpdate = async () => (await navigator.serviceWorker.getRegistration())?.update().catch(() => {});
  addEventListener("online", checkForUpdate);
  document.addEventListener("visibilitychange", () => document.hidden || checkForUpdate());
  showOfflineState("caching");
  for (;;) {
    try {
      if (await attempt()) break;
    } catch (error) {
      if (error.name !== "TypeError") return showOfflineState("unavailable");
    }
    showOfflineState("waiting");
    await new Promise((resolve) => {
      addEventListener("online", resolve, { once: true });
      setTimeout(resolve, RETRY_AFTER);
    });
  }
  showOfflineState("ready");
  navigator.storage?.persist?.();
  return controlled || notify(t("Ready for offline use"), { topic: "offline" });
}
