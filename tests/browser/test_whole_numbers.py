"""No number on the page can be read in part, or is printed over another."""

import itertools

import pytest

from driver import PHONE, PLOT_VIEWS

# For each number, whether a finger would meet its first character, and its last.
ENDS_IN_SIGHT = r"""async (cells, offset) => {
    const tree = cells[0].getRootNode();
    const scroller = tree.host.closest(".scroll") ?? tree.host.getRootNode().host;
    cells[0].scrollIntoView({ block: "center" });
    scroller.scrollLeft = offset;
    for (const _frame of [1, 2]) await new Promise(requestAnimationFrame);
    const isMet = (cell, index, side, inwards) => {
        const character = new Range();
        character.setStart(cell.firstChild, index);
        character.setEnd(cell.firstChild, index + 1);
        const box = character.getBoundingClientRect();
        return tree.elementFromPoint(box[side] + inwards, box.top + box.height / 2) === cell;
    };
    return cells
        .filter(cell => /^[-−]?\d\S*$/.test(cell.textContent))
        .map(cell => ({
            text: cell.textContent,
            legible: getComputedStyle(cell).webkitTextFillColor !== "rgba(0, 0, 0, 0)",
            first: isMet(cell, 0, "left", 2),
            last: isMet(cell, cell.textContent.length - 1, "right", -2),
        }));
}"""
# Keeps the corners of each text that a canvas is given.
NOTE_TEXTS = """const { fillText } = CanvasRenderingContext2D.prototype;
CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
    const size = this.measureText(text);
    const corners = [
        { x: x - size.actualBoundingBoxLeft, y: y - size.actualBoundingBoxAscent },
        { x: x + size.actualBoundingBoxRight, y: y + size.actualBoundingBoxDescent },
    ].map(corner => this.getTransform().transformPoint(corner));
    (window.texts ??= {})[text] = ["x", "y"].map(axis => corners.map(corner => corner[axis]));
    fillText.call(this, text, x, y);
};"""


def check_scrolling(cells):
    """Every number can be read somewhere, and none in part."""
    seen = [
        each for offset in range(0, 600, 9) for each in cells.evaluate_all(ENDS_IN_SIGHT, offset)
    ]
    legible = [each for each in seen if each["legible"]]
    assert len(legible) < len(seen)
    assert [each for each in legible if each["first"] != each["last"]] == []
    assert {each["text"] for each in legible if each["first"]} == {each["text"] for each in seen}


def first_row(app, table):
    return app.page.locator(f'[data-table="{table}"] tbody tr').first.locator("td")


@pytest.mark.parametrize("name", ["A", "2024-06-01T10:15:30.000_rover_behind_the_church"])
def test_the_jobs_table_shows_a_number_whole_or_not_at_all(visit, name):
    app = visit("#/job", **PHONE)
    app.enter(points=f"{name} 421160.288 1239889.512 307.301", system="sk-jtsk").click("add")
    check_scrolling(first_row(app, "job"))
    app.page.locator(".scroll").evaluate("scroller => (scroller.scrollLeft = 45)")
    app.screenshot(f"cut-cells-{len(name)}")


def test_a_result_and_a_lists_first_rows_do_so_too(visit):
    app = visit("#/gnss-to-sjtsk", **PHONE | {"viewport": {"width": 320, "height": 700}})
    table = app.page.locator("#result [data-table]").first.get_attribute("data-table")
    check_scrolling(first_row(app, table))
    check_scrolling(app.page.locator("#grid-gnss .cell:not(.name)"))


def test_cells_are_marked_anew_after_an_edit_and_when_the_phone_is_turned(visit):
    app = visit("#/job", **PHONE).click("new-job").click("example-job")
    app.page.locator(".scroll").first.evaluate("scroller => (scroller.scrollLeft = 45)")
    app.enter(search="502").page.wait_for_selector('td[data-cut]:text-matches("^421[0-9.]+$")')
    app.page.set_viewport_size({"width": 844, "height": 390})
    app.page.wait_for_selector('[data-table="job"] [data-cut]', state="detached")


@pytest.mark.parametrize("options", [{}, PHONE], ids=["desktop", "phone"])
def test_the_labels_of_two_axes_do_not_meet_in_the_corner(visit, options):
    app = visit("#/job", before=lambda context: context.add_init_script(NOTE_TEXTS), **options)
    app.click("new-job").click("example-job").mark(0, "509")
    app.page.evaluate(f"() => {{ window.texts = {{}}; ({PLOT_VIEWS})()[0].request_repaint(); }}")
    app.page.wait_for_function("() => '422000' in texts && '1240000' in texts")
    ticks = [box for text, box in app.page.evaluate("texts").items() if len(text) > 5]
    for one, other in itertools.combinations(ticks, 2):
        assert any(max(a) < min(b) or max(b) < min(a) for a, b in zip(one, other, strict=True))
