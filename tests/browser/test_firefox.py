"""The main job in an ordinary Firefox, through Marionette: Playwright needs its own build."""

import socket
import time
from pathlib import Path

import numpy as np
import pytest
from marionette_driver.marionette import Marionette

from driver import SCREENSHOTS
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


def wait_for(firefox, selector):
    deadline = time.monotonic() + 120
    while not firefox.find_elements("css selector", selector):
        assert time.monotonic() < deadline, firefox.find_element("id", "loading").text
        time.sleep(0.1)
    return firefox.find_element("css selector", selector)


def new_points(firefox):
    wait_for(firefox, '[data-state="ready"] #result:not([aria-busy])')
    rows = firefox.find_elements("css selector", '[data-table="points"] tbody tr')
    return np.array([row.text.split()[1:3] for row in rows[4:]], float)


def test_the_main_job_runs_online_and_offline(firefox, site):
    host = Host(site)
    firefox.set_window_rect(width=1440, height=1000)
    firefox.navigate(host.origin + "/")
    close(new_points(firefox), final("multiquadric"), FINAL_TOLERANCE)
    wait_for(firefox, '[data-offline="ready"]')
    wait_for(firefox, '[name="correction"] [value="affine"]').click()
    close(new_points(firefox), final("affine"), FINAL_TOLERANCE)
    host.stop()
    firefox.navigate("about:blank")
    firefox.navigate(host.origin + "/")
    close(new_points(firefox), final("affine"), FINAL_TOLERANCE)
    wait_for(firefox, '[name="correction"] [value="tin"]').click()
    close(new_points(firefox), final("tin"), FINAL_TOLERANCE)
    wait_for(firefox, "#section-working > summary").click()
    assert wait_for(firefox, "#section-working math").rect["width"] > 0
    assert wait_for(firefox, "[data-plot] > *").rect["height"] > 300
    if SCREENSHOTS:
        (Path(SCREENSHOTS) / "firefox.png").write_bytes(firefox.screenshot(format="binary"))
