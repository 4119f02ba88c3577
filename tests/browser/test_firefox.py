"""The main job in an ordinary Firefox, through Marionette: Playwright needs its own build."""

import socket
import time
from pathlib import Path

import numpy as np
import pytest
from marionette_driver.marionette import Marionette

from driver import SCREENSHOTS
from geocore.keys.corrections import METHODS
from support import close
from test_main_job import FINAL_TOLERANCE, final
from tools.browsers import Host, need_browser


@pytest.fixture
def firefox(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    driver = Marionette(
        bin=need_browser("firefox"),
        port=port,
        headless=True,
        gecko_log=str(tmp_path / "log"),
        workspace=str(tmp_path),
    )
    driver.start_session()
    yield driver
    driver.cleanup()


# WebDriver's own selectors stop at shadow trees.
FIND = """const all = root => [...root.querySelectorAll("*")].flatMap(
    each => [each, ...(each.shadowRoot ? all(each.shadowRoot) : [])]);
return all(document).filter(each => each.matches(arguments[0]));"""


def find_all(firefox, selector):
    return firefox.execute_script(FIND, [selector])


def wait_for(firefox, selector):
    deadline = time.monotonic() + 120
    while not (found := find_all(firefox, selector)):
        assert time.monotonic() < deadline, firefox.find_element("id", "loading").text
        time.sleep(0.1)
    return found[0]


def new_points(firefox):
    wait_for(firefox, '[data-state="ready"] main:not([aria-busy])')
    rows = find_all(firefox, '[data-table="points"] tbody tr')
    return np.array([row.get_property("innerText").split()[1:3] for row in rows[4:]], float)


def test_the_main_job_runs_online_and_offline(firefox, site):
    host = Host(site)
    firefox.set_window_rect(width=1440, height=1000)
    firefox.navigate(host.origin + "/")
    close(new_points(firefox), final("multiquadric"), FINAL_TOLERANCE)
    wait_for(firefox, '[data-offline="ready"]')
    wait_for(firefox, f'[name="correction"] [value="{METHODS["affine"]}"]').click()
    close(new_points(firefox), final("affine"), FINAL_TOLERANCE)
    host.stop()
    firefox.navigate("about:blank")
    firefox.navigate(host.origin + "/")
    close(new_points(firefox), final("affine"), FINAL_TOLERANCE)
    wait_for(firefox, f'[name="correction"] [value="{METHODS["tin"]}"]').click()
    close(new_points(firefox), final("tin"), FINAL_TOLERANCE)
    wait_for(firefox, '[name="fold-working"]').click()
    assert wait_for(firefox, "math").rect["width"] > 0
    assert wait_for(firefox, ".plot").rect["height"] > 300
    if SCREENSHOTS:
        (Path(SCREENSHOTS) / "firefox.png").write_bytes(firefox.screenshot(format="binary"))
