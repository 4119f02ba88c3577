// @ts-check
// Copies Python's memory, and starts from such a copy. All that is private to Pyodide and Emscripten is here.

// Pyodide does not record shared libraries, so both runs load these, in this order, before Python starts.
const LIBRARIES = ["_core/_multiarray_umath", "linalg/_umath_linalg"].map(
  (name) => `/lib/python3.14/site-packages/numpy/${name}.cpython-314-wasm32-emscripten.so`,
);
const STANDARD_STREAMS = 3;
const WRITING = 0b11;

/**
 * @typedef {any} Pyodide
 * @typedef {Record<string, any>} Options Those of `loadPyodide`.
 * @typedef {object} Linking What the memory relies on, and does not hold.
 * @property {number} memoryBytes
 * @property {number} slots The length of the function table.
 * @property {number[]} freeSlots
 * @property {[string, string][]} handles Each open library's address and name.
 * @property {{ fd: number, path: string, flags: number, position: number }[]} files Those that are open.
 * @property {string} layout
 * @property {number[]} header Pyodide's own part.
 * @typedef {{ memory: Uint8Array<ArrayBuffer>, linking: Linking }} Image
 */

/**
 * @param {Options} options
 * @param {(module: any) => Promise<void>} prepare Before any Python runs.
 * @returns {Options}
 */
function withLibraries(options, prepare) {
  /** @param {any} module Emscripten turns these settings into the module itself. */
  const createPyodideModule = (module) => new Promise((resolve, reject) => {
    module.onRuntimeInitialized = () => {
      try {
        LIBRARIES.forEach((path) => module.loadDynamicLibrary(path, { global: false, nodelete: true }));
      } catch (error) {
        module.noInitialRun = true;
        reject(error);
      }
    };
    options.createPyodideModule(module).then(() => prepare(module)).then(() => resolve(module), reject);
  });
  return { ...options, createPyodideModule };
}

/**
 * Which function is in each slot of the table, and where each linked symbol lies.
 * @param {any} module
 */
function layoutOf({ wasmTable, freeTableIndexes, GOT, LDSO }) {
  const free = new Set(freeTableIndexes);
  // A WebAssembly function's name is its number in its own module.
  const slots = Array.from({ length: wasmTable.length }, (_, slot) => (free.has(slot) ? "free" : wasmTable.get(slot)?.name));
  return JSON.stringify([Object.keys(LDSO.loadedLibsByName), slots, Object.values(GOT).map(({ value }) => value)]);
}

/** @param {Options} options */
export function forCapture(options) {
  const linked = withLibraries(options, async (module) => {
    // Or JavaScript's garbage collector would free Python's objects while the memory is being stored.
    module.finalizationRegistry = { register() {}, unregister() {} };
  });
  return { ...linked, _makeSnapshot: true };
}

/**
 * Pyodide would copy the whole memory behind it, so it is shown none.
 * @param {Pyodide} pyodide
 * @returns {number[]}
 */
function headerOf(pyodide) {
  const { HEAP8 } = pyodide._module;
  pyodide._module.HEAP8 = new Int8Array();
  try {
    return [...pyodide.makeMemorySnapshot()];
  } finally {
    pyodide._module.HEAP8 = HEAP8;
  }
}

/**
 * @param {Pyodide} pyodide Started with `forCapture`.
 * @returns {Image} Its memory is Python's own, to be stored before Python runs again.
 */
export function capture(pyodide) {
  const module = pyodide._module;
  const { LDSO, FS } = module;
  if (Object.keys(LDSO.loadedLibsByName).some((name) => name !== "__main__" && !LIBRARIES.includes(name))) throw new Error("an unlisted library is loaded");
  /** @type {Linking["files"]} */
  const files = FS.streams.slice(STANDARD_STREAMS).filter(Boolean);
  if (files.some(({ flags }) => flags & WRITING)) throw new Error("a file is being written");
  // Pyodide insists that this list is empty. It only serves `loadPackage`.
  Object.keys(pyodide.loadedPackages).forEach((name) => delete pyodide.loadedPackages[name]);
  const linking = {
    memoryBytes: module.HEAP8.length,
    slots: module.wasmTable.length,
    freeSlots: [...module.freeTableIndexes],
    handles: Object.entries(LDSO.loadedLibsByHandle).map(([handle, { name }]) => /** @type {[string, string]} */ ([handle, name])),
    files: files.map(({ fd, path, flags, position }) => ({ fd, path, flags, position })),
    layout: layoutOf(module),
    header: headerOf(pyodide),
  };
  return { memory: module.HEAPU8, linking };
}

/**
 * A table that is one slot out gives wrong numbers and no error, so no Python runs before it is compared.
 * @param {Options} options
 * @param {Linking} linking
 * @param {(memory: Image["memory"], usedBytes: number) => Promise<void>} readInto
 */
export function forRestore(options, linking, readInto) {
  const linked = withLibraries(options, async (module) => {
    const { wasmTable, LDSO, FS, HEAP8: { length: usedBytes } } = module;
    module.growMemory(linking.memoryBytes);
    // Importing ctypes takes a slot and frees it.
    wasmTable.grow(linking.slots - wasmTable.length);
    module.freeTableIndexes.push(...linking.freeSlots);
    for (const [handle, name] of linking.handles) LDSO.loadedLibsByHandle[handle] = LDSO.loadedLibsByName[name];
    for (const { fd, path, flags, position } of linking.files) {
      if (Object.assign(FS.open(path, flags), { position }).fd !== fd) throw new Error("a file has another number");
    }
    if (module.HEAP8.length !== linking.memoryBytes) throw new Error("the memory has another size");
    if (layoutOf(module) !== linking.layout) throw new Error("the function table has another layout");
    await readInto(module.HEAPU8, usedBytes);
  });
  // Given only its header, Pyodide copies no memory.
  return { ...linked, _loadSnapshot: Uint8Array.from(linking.header) };
}
