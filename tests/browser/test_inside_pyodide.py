"""The core's reference cases, run by the site's own Python in a worker."""

import pytest

from reference_cases import CASES, needs_reference
from restored import case_files

WORKER = """
const { startPython, addBundles } = await import("ADDRESSjs/runtime.js");
const python = await startPython();
await addBundles(python, ["extras", "scipy"]);
onmessage = ({ data: { files, code } }) => {
  for (const [path, text] of Object.entries(files)) {
    python.FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    python.FS.writeFile(path, text);
  }
  try { postMessage(python.runPython(code)); } catch (error) { postMessage(error.message); }
};
postMessage("started");
"""
ASK = """message => new Promise((done, fail) => {
    const script = new Blob([message.source], { type: "text/javascript" });
    if (message.source) window.worker = new Worker(URL.createObjectURL(script), { type: "module" });
    else worker.postMessage(message);
    worker.onmessage = ({ data }) => done(data);
    worker.onerror = ({ message }) => fail(new Error(message));
})"""


@pytest.fixture(scope="module")
def python(browser, address):
    page = browser.new_page()
    page.goto(address + "licences.txt")
    page.evaluate(ASK, {"source": WORKER.replace("ADDRESS", address)})
    setup = (
        "import sys, pathlib; sys.path.append('/tests'); from reference_cases import CASES; "
        "sys.platform"
    )
    assert page.evaluate(ASK, {"files": case_files(), "code": setup}) == "emscripten"
    yield lambda code: page.evaluate(ASK, {"files": {}, "code": code})
    page.close()


@pytest.mark.parametrize("name", CASES)
def test_case(python, name, request):
    argument = ""
    if needs_reference(CASES[name]):
        request.getfixturevalue("reference")
        argument = "pathlib.Path('/reference')"
    assert python(f"CASES['{name}']({argument}); 'passed'") == "passed"
