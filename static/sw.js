// The service worker. The build puts FILES, every path with its SHA-256, above this line, so any
// change to the site makes this a new worker.
//
// A file is stored under its path and hash. Versions therefore share what did not change, and a
// download that was cut off goes on from the files it had finished.

const CACHE = `geocore:${registration.scope}`;
const AT_ONCE = 6;
const isLibrary = (path) => /^vendor\/.+\//.test(path);
// Chromium keeps compiled code only under the address that was asked for, so a library's hash is in its path.
const keyOf = (path) => new URL(isLibrary(path) ? path : `${path}?sha256=${FILES[path]}`, registration.scope).href;

const fault = (kind, status) => Object.assign(new Error(kind), { kind, status });

// Chromium keeps a script's compiled code only with the host's own response. A cache refuses one that varies by "*".
const isKeptAsItCame = (path, { redirected, headers }) => isLibrary(path) && path.endsWith(".js") && !redirected && !headers.get("Vary")?.includes("*");

async function download(cache, path) {
  // The first try may take what the page has just fetched; the hash decides whether it is current.
  let response;
  for (const mode of ["force-cache", "reload"]) {
    response = await fetch(new URL(path, registration.scope), { cache: mode }).catch(() => null);
    const original = response && isKeptAsItCame(path, response) ? response.clone() : null;
    const content = await response?.arrayBuffer().catch(() => null);
    if (!content) throw fault("network");
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", content));
    if (Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("") === FILES[path]) {
      return cache.put(keyOf(path), original ?? new Response(content, { headers: { "Content-Type": response.headers.get("Content-Type") ?? "" } }));
    }
  }
  throw response.ok ? fault("changed") : fault("status", response.status);
}

/** A failed installation gives the page no reason, so the reason goes by message. */
async function report(file, error) {
  const kind = error.kind ?? (error.name === "QuotaExceededError" ? "full" : "storage");
  const message = { type: "offline-fault", file, kind, status: error.status ?? error.name };
  for (const client of await clients.matchAll({ includeUncontrolled: true })) {
    if (client.url.startsWith(registration.scope)) client.postMessage(message);
  }
  throw error;
}

async function fetchMissing() {
  const cache = await caches.open(CACHE).catch((error) => report("index.html", error));
  const stored = new Set((await cache.keys()).map((request) => request.url));
  const missing = Object.keys(FILES).filter((path) => !stored.has(keyOf(path)));
  const failures = [];
  await Promise.all(Array.from({ length: AT_ONCE }, async () => {
    // Once storage refuses, more downloads would only use up the user's data.
    while (missing.length && failures.every(([, error]) => error.kind)) {
      const path = missing.pop();
      await download(cache, path).catch((error) => failures.push([path, error]));
    }
  }));
  // A lost connection mends itself, so any other cause matters more.
  if (failures.length) await report(...(failures.find(([, error]) => error.kind !== "network") ?? failures[0]));
}

/** Not while another tab may still run the old version, or a newer one is being fetched. */
async function dropOldFiles() {
  if (registration.installing || registration.waiting || (await clients.matchAll()).length > 1) return;
  const cache = await caches.open(CACHE);
  const current = new Set(Object.keys(FILES).map(keyOf));
  const retired = await cache.match(RETIRED).then((response) => response?.json());
  for (const key of retired ?? []) if (!current.has(key)) await cache.delete(key);
  await cache.delete(RETIRED);
}

// What was in the cache when this version took over. Later files may belong to an unfinished update.
const RETIRED = new URL("retired.json", registration.scope).href;

async function takeOver() {
  try {
    const cache = await caches.open(CACHE);
    // Not Response.json(), which Safari 16 lacks.
    await cache.put(RETIRED, new Response(JSON.stringify((await cache.keys()).map((request) => request.url))));
  } finally {
    await clients.claim();
  }
}

addEventListener("install", (event) => event.waitUntil(fetchMissing()));
addEventListener("activate", (event) => event.waitUntil(takeOver()));

addEventListener("message", (event) => {
  if (event.data === "take-over") skipWaiting();
  if (event.data === "complete") {
    const answer = (complete) => event.ports[0].postMessage(complete);
    event.waitUntil(fetchMissing().then(dropOldFiles).then(() => answer(true), () => answer(false)));
  }
});

addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  if (event.request.method !== "GET" || !(origin + pathname).startsWith(registration.scope)) return;
  const path = (origin + pathname).slice(registration.scope.length) || "index.html";
  event.respondWith(
    caches.match(path in FILES ? keyOf(path) : event.request, { cacheName: CACHE, ignoreSearch: !(path in FILES) })
      .then((response) => response ?? fetch(event.request)),
  );
});
