"""The core's reference cases and Bokeh's short cuts, run by the site's own Python in a worker."""

import json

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
# Each task's document, its patch into the next task, and the models that Python then knows.
WITH_AND_WITHOUT = """import json
from geocore.tasks import ROUTES
from webapp.site import lean_bokeh, startup

def drawn(route, following):
    bridge = startup.start()
    commands = [[{"type": "show", "task": each, "values": None}] for each in (route, following)]
    replies = [bridge.exchange(json.dumps(each)) for each in commands]
    return replies, sorted(model.id for model in bridge.document.models)

routes, found = list(ROUTES), []
for shortcut in (lambda: None, lean_bokeh.skip_unset_properties):
    lean_bokeh.skip_unset_properties = shortcut
    found.append(list(map(drawn, routes, routes[1:] + routes[:1])))
json.dumps([[len(plain[1]), plain == lean] for plain, lean in zip(*found)])"""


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


def test_skipping_unset_properties_gives_bokehs_own_documents(python):
    compared = json.loads(python(WITH_AND_WITHOUT))
    assert len(compared) > 10
    assert all(models > 30 and is_same for models, is_same in compared)
