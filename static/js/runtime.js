// Starts Pyodide from the site's own files, and unpacks bundles of compiled modules into it.
import { BUNDLES, RUNTIME, WASM_BYTES } from "./site.js";

const address = (path) => new URL(`../${path}`, import.meta.url);

async function fetchCounting(url, count, fetcher = fetch) {
  const response = await fetcher(url).catch(() => null);
  if (!response?.ok) throw new Error(`${new URL(url).pathname.split("/").pop()}: ${response?.status ?? "network"}`);
  return new Response(
    response.body.pipeThrough(new TransformStream({
      transform(chunk, next) {
        count(chunk.length);
        next.enqueue(chunk);
      },
    })),
    { headers: response.headers },
  );
}

// Bundles are gzipped by the build, so they travel small from any host.
async function fetchBundle(name, count) {
  const response = await fetchCounting(address(BUNDLES[name].path), count);
  try {
    return await new Response(response.body.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  } catch {
    throw new Error(`${BUNDLES[name].path}: cut off`);
  }
}

// Four bytes of length, a JSON index of paths and sizes, then the files end to end.
function unpack({ FS }, buffer) {
  let offset = 4 + new DataView(buffer).getUint32(0, true);
  const folders = new Set();
  for (const [path, size] of JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, offset - 4)))) {
    const folder = path.slice(0, path.lastIndexOf("/"));
    if (!folders.has(folder)) FS.mkdirTree(folder);
    folders.add(folder);
    FS.writeFile(path, new Uint8Array(buffer, offset, size), { canOwn: true });
    offset += size;
  }
}

export async function addBundles(pyodide, names, report = () => {}) {
  const total = names.reduce((sum, name) => sum + BUNDLES[name].bytes, 0);
  let done = 0;
  for (const buffer of await Promise.all(names.map((name) => fetchBundle(name, (bytes) => report((done += bytes), total))))) {
    unpack(pyodide, buffer);
  }
  pyodide.runPython("import importlib; importlib.invalidate_caches()");
}

export async function startPython(report = () => {}) {
  const total = WASM_BYTES + BUNDLES.stdlib.bytes + BUNDLES.core.bytes + BUNDLES.app.bytes;
  let done = 0;
  const count = (bytes) => report((done += bytes), total);
  const plainFetch = fetch.bind(globalThis);
  const wasm = fetchCounting(address(`${RUNTIME}/pyodide.asm.wasm`), count, plainFetch)
    // Not every host knows this type, and streaming compilation insists on it.
    .then((response) => new Response(response.body, { headers: { "Content-Type": "application/wasm" } }));
  const stdlib = fetchBundle("stdlib", count).then((buffer) => new Response(buffer));
  const modules = Promise.all(["core", "app"].map((name) => fetchBundle(name, count)));
  // Pyodide fetches these two itself. It gets the downloads that are already under way.
  globalThis.fetch = (url, options) =>
    String(url).endsWith(".wasm") ? wasm : String(url).endsWith("python_stdlib.zip") ? stdlib : plainFetch(url, options);
  const loading = import(address(`${RUNTIME}/pyodide.mjs`)).then(({ loadPyodide }) =>
    // With the build's hash seed, an example comes out as the very document that its preview is.
    loadPyodide({ indexURL: address(`${RUNTIME}/`).href, env: { PYTHONHASHSEED: "0" } }),
  );
  // Pyodide only logs a failed download and then waits for ever, so watch the downloads too.
  const instantiated = new Promise((resolve, reject) => {
    const instantiate = WebAssembly.instantiateStreaming;
    WebAssembly.instantiateStreaming = (...parts) => {
      const result = instantiate(...parts);
      result.then(resolve, (error) => reject(new Error(`pyodide.asm.wasm: ${error.message}`)));
      return result;
    };
  });
  const [pyodide, buffers] = await Promise.all([loading, modules, wasm, stdlib, instantiated]);
  globalThis.fetch = plainFetch;
  buffers.forEach((buffer) => unpack(pyodide, buffer));
  return pyodide;
}
