"""What a user does with a job, through the page's own widgets."""

from geocore.tasks.parts.site_example import BOOK, KNOWN
from surveys import CONTROL, GNSS, MAST, PLANE, listed, sight
from views import View


def place(view, name):
    job = view.state.job
    return job.points.placed(job.system)[job.points.rows[name]]


# Bokeh's models cost more than all else here, so only the tests that pass a view have them.
def known(points, system="sjtsk", view=None):
    view = view or View("job", rendered=False)
    text = points if isinstance(points, str) else listed(points)
    return view.enter(route="job").enter(points=text, system=system).click("add")


def fitted(control=CONTROL, view=None, **more):
    view = (view or View("gnss-to-sjtsk", rendered=False)).enter(route="gnss-to-sjtsk")
    view.open(view.state.values | {"gnss": GNSS, "control": control, "correction": "none"} | more)
    return view.click("add")


def failed_fit():
    control = CONTROL.replace("420800.0000", "420805.0000")
    return fitted(control, keep_suspects="yes").press("Add anyway")


def polar_point(view, station, name, origin=None):
    bearing, zenith, distance = sight(origin or PLANE[station], MAST)
    view.enter(route="direct-inverse").enter(
        system1="job",
        point1=station,
        directions="bearing",
        instrument_height="0",
        target_height="0",
        refraction="0",
    )
    view.enter(azimuth=str(bearing), zenith=str(zenith), distance=str(distance))
    view.click("add")
    if view.all("notice", "id") and "does not leave unasked" in view.text("notice"):
        view.press("Add anyway")
    view.enter({"new-id": name})
    return view.click("confirm") if view.all("confirm") else view


def change(view, name, **texts):
    view.enter(route="job").state.selection = [name]
    return view.enter({f"point.{key}": text for key, text in texts.items()}).click("save-point")


def stale_ids(view):
    return [
        name for name, cells in view.enter(route="job").cells("job").items() if "Stale" in cells[-1]
    ]


def computed(route, view=None, **values):
    view = (view or View(route, rendered=False)).enter(route=route)
    return view.open(values)


def booked(book=BOOK, view=None, points=KNOWN, system="sjtsk"):
    return computed("field-book", view, book=book, points=points, system=system).click("add")


def ids_in(view):
    return set(view.state.job.points.ids)
