"""Help with no signal: beside the work on a desktop, and over it on a phone."""

from playwright.sync_api import expect

from access import serious_faults
from driver import PHONE


def test_help_leads_through_a_walk_and_loses_no_work(visit, host):
    host.is_gone = True
    app = visit("#/stake-out").enter(station="502")
    page, text = app.page, app.page.locator("#help-text")
    loaded = page.evaluate("performance.getEntriesByType('resource').map(each => each.name)")
    assert [name for name in loaded if "manual" in name or "help" in name] == []

    page.get_by_role("button", name="Help").press("Enter")
    expect(text.locator("h3")).to_have_text("Staking out")
    expect(text.locator("h3")).to_be_focused()
    page.wait_for_function("[...document.images].every(each => each.naturalWidth > 20)")
    app.press("Open the sample").notice("Opened").press("staked.txt")
    app.press("Use it here as “Staked points”")
    expect(page.locator("#outcome")).to_contain_text("Past the tolerance: C.")

    app.press("What this means")
    expect(text.locator("h3").first).to_have_text("A peg is off")
    page.click("#help-back")
    expect(text.locator("h3")).to_have_text("Staking out")
    assert serious_faults(app) == []

    page.fill("#help-search", "MEZNI odchylky")
    expect(text.locator("mark")).to_have_text(["Mezní"])
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(text.get_by_role("heading", name="Limits", exact=True)).to_be_in_viewport()
    page.keyboard.press("Escape")
    expect(text).to_be_hidden()
    assert [row.partition(" ")[0] for row in app.work_rows()] == ["Stake-out", "Stake-out"]

    page.set_viewport_size(PHONE["viewport"])
    app.setting("language", "sk").go("network").press("Pomocník")
    expect(page.locator("#help:modal").get_by_role("heading", name="Sieť")).to_be_in_viewport()
    page.fill("#help-search", "polárnou metódou")
    expect(text.locator(".hits a").first).to_have_text("Meranie a vytyčovanie")
    page.click("#help-contents")
    text.get_by_role("link", name="Sledovanie posunov").click()
    expect(text.get_by_text("Ukážka pomocníka zavrie.")).to_be_visible()
    assert text.evaluate("text => text.scrollWidth") <= PHONE["viewport"]["width"]
    page.emulate_media(media="print")
    expect(page.locator("main")).to_be_hidden()
    assert text.evaluate("text => text.scrollHeight === text.clientHeight")
