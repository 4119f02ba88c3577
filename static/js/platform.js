// @ts-check
// Apple's rules for stored data have no feature to test for, so they go by the user agent.
const { userAgent, maxTouchPoints } = navigator;
const isMac = userAgent.includes("Macintosh");
// An iPad calls itself a Mac. Every browser on either follows Safari's rules.
const isIos = /iPhone|iPad|iPod/.test(userAgent) || (isMac && maxTouchPoints > 1);
const isInstalled = ("standalone" in navigator && navigator.standalone === true) || matchMedia("(display-mode: standalone)").matches;

export const isIosTab = isIos && !isInstalled;
/** Such a tab may lose all that it stored after seven days without a visit. */
export const isSafariTab = (isIos || (isMac && /Version\/.* Safari\//.test(userAgent))) && !isInstalled;
