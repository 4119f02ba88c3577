// @ts-check
// On an iPhone the installed app has storage of its own, so the advice comes before any work.
import { memo } from "./memos.js";
import { isIosTab } from "./platform.js";

const advice = memo("install-advice", { isClosed: false });

export function adviseInstalling() {
  document.getElementById("install")?.toggleAttribute("hidden", !isIosTab || advice.read().isClosed);
  document.getElementById("install-later")?.toggleAttribute("hidden", !isIosTab);
}

export function closeInstallAdvice() {
  advice.write({ isClosed: true });
  adviseInstalling();
}
