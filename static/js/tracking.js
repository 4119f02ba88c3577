// @ts-check
// Follows the device's position while Python asks for it, and keeps the screen awake meanwhile.
import { send } from "./workbench.js";

const EACH_SECOND = 1000;
// Some browsers tell nothing of a device that stands still, until it is watched anew.
const ASK_AFTER = 4000;
const LAGS_ALIKE = 10_000;
// Metres a second. Slower than this, a heading is noise.
const WALKING = 0.5;
const OPTIONS = { enableHighAccuracy: true, maximumAge: 0, timeout: 10_000 };

let stop = () => {};

/**
 * Stamps may follow another clock. Two fixes in a row that lag alike show by how much, and the least
 * such lag counts, until two agree with the device's clock again.
 */
function stampReader() {
  let last = { stamp: NaN, lag: NaN, measured: NaN, behind: 0 };
  /** @type {number | undefined} */
  let offset;
  return (/** @type {number} */ stamp, /** @type {number} */ arrival) => {
    if (stamp === last.stamp) return last;
    const lag = arrival - stamp;
    if (stamp > last.stamp && Math.abs(lag - last.lag) < LAGS_ALIKE) {
      offset = Math.min(Math.abs(lag) < LAGS_ALIKE ? 0 : (offset ?? Infinity), lag, last.lag);
    }
    last = { stamp, lag, measured: Math.min(stamp + (offset ?? 0), arrival), behind: offset ?? 0 };
    return last;
  };
}

function start() {
  /** @type {object | null} */
  let fix = null;
  let failure = "";
  let lastHeard = Infinity;
  const readStamp = stampReader();
  let isSending = false;
  let isOver = false;
  let isAwake = true;
  /** @type {WakeLockSentinel | undefined} */
  let lock;

  const tell = async () => {
    if (isSending || isOver) return;
    const news = { type: "tracked", now: Date.now() / 1000, fix, failure, isAwake };
    [fix, isSending] = [null, true];
    await send(news);
    isSending = false;
  };
  /** @type {PositionCallback} */
  const found = ({ coords: { latitude, longitude, accuracy, heading, speed }, timestamp }) => {
    [lastHeard, failure] = [Date.now(), ""];
    const { measured, behind } = readStamp(timestamp, lastHeard);
    // Not the altitude: phones disagree on what it counts from.
    fix = { lat: latitude, lon: longitude, accuracy, time: lastHeard / 1000, measured: measured / 1000, behind: behind / 1000, heading: (speed ?? 0) > WALKING && Number.isFinite(heading) ? heading : null };
  };
  /** @type {PositionErrorCallback} */
  const failed = (error) => (failure = error.code === error.PERMISSION_DENIED ? "refused" : "unavailable");
  // The browser takes the lock back whenever the page is hidden.
  const keepAwake = async () => {
    if (document.hidden) return;
    lock = await navigator.wakeLock?.request("screen").catch(() => undefined);
    isAwake = Boolean(lock);
    if (isOver) lock?.release();
  };

  let watch = navigator.geolocation.watchPosition(found, failed, OPTIONS);
  const timer = setInterval(() => {
    if (document.hidden) return;
    if (Date.now() - lastHeard > ASK_AFTER) {
      lastHeard = Infinity;
      navigator.geolocation.clearWatch(watch);
      watch = navigator.geolocation.watchPosition(found, failed, OPTIONS);
    }
    tell();
  }, EACH_SECOND);
  document.addEventListener("visibilitychange", keepAwake);
  keepAwake();
  return () => {
    isOver = true;
    navigator.geolocation.clearWatch(watch);
    clearInterval(timer);
    document.removeEventListener("visibilitychange", keepAwake);
    lock?.release();
  };
}

/** @param {import("./engine.js").Message} message */
export function track({ on }) {
  stop();
  stop = on ? start() : () => {};
}
