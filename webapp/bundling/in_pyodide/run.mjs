// node run.mjs RUNTIME SCRIPT FOLDER…: runs a Python script in Pyodide, with the folders mounted.
import { readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { pathToFileURL } from "node:url";

const [runtime, script, ...folders] = process.argv.slice(2);
// Panel looks for this when it finds itself in Pyodide.
globalThis.XMLHttpRequest ??= class {};
const { loadPyodide } = await import(pathToFileURL(join(runtime, "pyodide.mjs")));
// A fixed hash seed makes the bytecode the same in every build.
// Column numbers for tracebacks would be a large part of the download.
const env = { PYTHONHASHSEED: "0", PYTHONNODEBUGRANGES: "1" };
const pyodide = await loadPyodide({ indexURL: runtime + sep, env });
const mounts = folders.map((folder, index) => {
  pyodide.mountNodeFS(`/mounted/${index}`, folder);
  return `/mounted/${index}`;
});
try {
  pyodide.runPython(`import sys; sys.dont_write_bytecode = True; sys.argv = ${JSON.stringify(["script", ...mounts])}`);
  pyodide.runPython(readFileSync(script, "utf-8"), { filename: "script" });
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
process.exit(0);
