"""A whole boundary job in Czech S-JTSK, with no signal and no coordinate typed twice."""

import numpy as np
from playwright.sync_api import expect

from boundary_job import CORNERS, CUT, BoundaryJob, area_of
from support import close

WITHIN = "within the Czech cadastre's limits"


def opened(app, name, text, use):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    app.page.set_input_files("#any-file", file)
    app.page.locator("#offer").get_by_role("button", name=use).click()
    return app.notice(f"{name} was opened")


def added(app, name, verdict=WITHIN):
    expect(app.page.locator("#outcome .verdict strong")).to_contain_text(verdict, ignore_case=True)
    app.screenshot(f"boundary-{name}")
    return app.click("add")


def typed_on(app, text):
    app.control("picked-row").press("End")
    app.page.keyboard.type(text)
    return app.settle()


def test_from_rtk_to_the_list_for_the_cadastre_and_one_protocol(visit, host):
    host.is_gone = True
    site, app = BoundaryJob(), visit("#/job")
    app.enter(system="cz-jtsk", points=site.register).click("add")
    app.enter({"job.limits": "cz", "job.cadastral_area": "612065", "job.survey": "456"})

    added(opened(app, "rtk.txt", site.rtk_report, "Average the points"), "average")
    opened(app, "5001.zap", site.book, "Compute it as a field book").click("points.from")
    added(app.enter(points=f"4001 4002 4003 {CORNERS[3]}"), "book")

    app.go("compare").click("clear-example").click("points.from").click("new.from")
    added(app.enter(points=" ".join(CORNERS[:3]), new="11 12 13", pair_by="nearest"), "compare")

    app.go("construct").press("Start from the job")
    typed_on(app, "4 distances").tap("2")
    typed_on(app, site.taped("2", "4")).tap("3")
    added(typed_on(app, site.taped("3", "4")), "construct", "Constructed")

    app.go("check-measures").press("Start from the job").enter(measures=site.measures)
    typed_on(app.tap("1", "4"), site.taped("1", "4"))
    assert list(app.cells("measures"))[-2:] == ["1230013 – 1230014", "1 – 4"]
    added(app, "measures")

    app.go("job").tick(*CORNERS).click("to-areas").wait_for("task", "areas")
    app.enter({"picked-row": f"125/3 {' '.join(CORNERS)} = {site.area:.0f}"}).press("Division")
    app.enter(cut=str(CUT), parallel_to=" ".join(CORNERS[2:]), first_id="21")
    close(app.cells("parcels")["125/3"][0], site.area, 0.005)
    added(app, "areas")

    app.go("job").press("Select none").screenshot("boundary-job")
    expect(app.page.locator("#outcome")).to_have_text("")
    app.click("download").click("cadastre").notice("may be of another survey: 11, 12, 13")
    app.enter({"job.survey_points": "1-22, 4001-5001"})
    rows = (line.split() for line in app.download("cadastre").decode().splitlines())
    listed = {number: np.array([y, x], float) for number, y, x, *_code in rows}
    own = {name: listed[f"61206500456{name:0>4}"] for name in [*site.measured, "21", "22"]}
    close([own[name] for name in site.measured], site.places(site.measured), 0.02)
    old = [listed[f"612065{name:0>9}"] for name in CORNERS]
    close(old, [*site.registered.values()], 1e-9)
    ends = sorted([own["21"].tolist(), own["22"].tolist()])
    close(ends, site.division(), 0.0051)
    assert round(area_of([old[3], old[2], *ends])) == CUT

    protocol = app.setting("language", "cs").download("protocol").decode()
    assert protocol.count('<section class="calculation">') == 6
    assert protocol.count('class="verdict good"') == 4
    wanted = ["612065", "rtk.txt", "volné stanovisko", "1 – 4", "125/3", "357/2013"]
    assert [words for words in wanted if words not in protocol] == []
    assert protocol.count(f"{site.registered[CORNERS[0]][0]:.3f}") == 1
