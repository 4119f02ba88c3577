"""Each working is a complete path, and can be followed from its printed digits."""

import itertools
import re
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest

from calculator import ANGLE, NUMBER, check_each_line, compute, follow, last_place, lines_of
from geocore import GeocoreError, convert
from geocore.base.angles import parse_angle
from geocore.forms.inputs import Inputs
from geocore.forms.outputs import make_file
from geocore.reports.model import Facts, Table, Working
from geocore.reports.plain import report_data, report_text
from geocore.reports.values import format_value, unit_symbol
from geocore.reports.workings.path import written
from geocore.tasks import ROUTES, find_task
from support import HOSTILE_IDS, close
from variations import choices_of, computable, novel

IN_SJTSK = {"system1": "sk-jtsk", "first1": "262646.25", "second1": "1238904.5", "third1": "251.9"}
SECOND_IN_SJTSK = {
    "system2": "sk-jtsk",
    "first2": "261631.5",
    "second2": "1239110",
    "third2": "238",
}
PLANE = {
    "source": "A 0 0 0\nB 100 0 5\nC 0 100 9\nD 90 80 0\nN 10 20 30",
    "target": "A 500 7 1\nB 600.02 7.01 6\nC 500.01 107 10.02\nD 590 87 1",
    "mirrored": "",
}
CONTROL = find_task("gnss-to-sjtsk").example_values()["control"]
FURTHER = {
    "ellipsoid": [
        {"lat": "-33°52′", "lat2": "10", "lon_span": "-200"},
        {"lat": "90"},
        {"ellipsoid": "custom", "shape": "b", "a": "6378000", "shape_value": "6378000"},
        {"ellipsoid": "custom", "shape": "f", "shape_value": "0.1", "given": "arc"},
        {"ellipsoid": "custom", "shape": "e2", "shape_value": "0.0067"},
    ],
    "geocentric": [
        {"to": "geodetic", "x": "12.5", "y": "-30", "z": "-6356800"},
        {"to": "geodetic", "x": "0", "y": "0", "z": "6356800"},
        {"to": "geodetic", "x": "-15000000", "y": "-9000000", "z": "20000000"},
        {"entry": "list", "follow": "B"},
    ],
    "local-frame": [{"follow": "P3"}, {"given": "ct", "follow": "U5"}],
    "polar-motion": [{"astro_lon": "-179.99999", "azimuth": "359.99999"}],
    "direct-inverse": [
        IN_SJTSK | {"directions": "bearing"},
        {"refraction": "0.13", "distance": "9000"},
        {"refraction": "0.13", "problem": "inverse", "lat2": "48.7", "lon2": "21.1"},
        {"problem": "backsight", "angle": "399 gon", "entry": "list", "follow": "4"},
        {"system1": "normal", "normal_height1": "220.5", "zeta1": "39.2"},
    ],
    "intersection": [
        {"refraction": "0.13", "instrument_height1": "1.5", "rays_from": "angles"},
        IN_SJTSK
        | SECOND_IN_SJTSK
        | {"directions": "bearing", "azimuth1": "240 gon", "azimuth2": "170 gon"},
        {"method": "adjustment", "deflections": "A 5 -3\nP 2 2"},
        {
            "method": "adjustment",
            "frame": "flat",
            "stations": "A 300 0 0\nB 0 -300 0\nC -300 0 0\nD 0 300 10",
            "observations": "A P distance 500\nB P distance 500.004\n"
            "C P distance 500\nD P distance 492.04",
        },
    ],
    "helmert": [
        *(PLANE | {"parameters": kind} for kind in ("3", "6", "7", "similarity", "affine")),
        PLANE | {"parameters": "rigid", "sigma_position": "0.01", "exclude": "C,D"},
        {"mode": "apply", "parameters": "rigid", "rotation": "133", "scale": "12", "tx": "5"},
        PLANE | {"model": "small-angle", "convention": "position-vector"},
        PLANE | {"sigma_position": "0.01", "sigma_height": "0.03", "exclude": "D", "follow": "D"},
        {"model": "sedlak", "convention": "position-vector"},
        {"mode": "apply", "parameters": "similarity", "rotation": "33", "scale": "12", "tx": "5"},
        {
            "mode": "apply",
            "rx": "7000",
            "ry": "-90000",
            "rz": "12",
            "inverse": "yes",
            "model": "sedlak",
        },
    ],
    "gnss-to-sjtsk": [
        {"follow": "U5", "correction": "tin", "triangle": "H1,H2,H4"},
        {"follow": "H4", "exclude": "H4", "correction": "tin"},
        {"sigma_position": "0.01", "sigma_height": "0.03", "smoothing": "500"},
        {"control": CONTROL.replace("330.37", "-").replace("233.95", "-")},
    ],
    "convert": [
        {"source": source, "target": "etrs89", "first": first, "second": second, "third": "300"}
        for source, first, second in (
            ("sk-jtsk", "420000.5", "1230000.25"),
            ("cz-jtsk", "740000.5", "1045000.25"),
            ("utm34", "400000.5", "5400000.25"),
        )
    ]
    + [
        {"target": "cz-jtsk", "lat": "50.1", "lon": "14.4"},
        {"source": "itrf2020", "epoch": "2026.9"},
        {"target": "+proj=lcc +lat_1=35 +lat_2=65 +lat_0=52 +lon_0=10 +ellps=GRS80"},
        {
            "source": "+proj=lcc +lat_1=-18 +lat_2=-36 +lon_0=134 +ellps=GRS80",
            "target": "etrs89",
            "first": "90000",
            "second": "-3000000",
        },
    ],
    "construct": [
        {"steps": steps, "follow": "P"}
        for steps in (
            "P polar 101 123.4567g 25.00",
            "P offset 101 102 12.00 -3.50",
            "P bearings 101 350g 102 50g",
            "Q share 101 102 0.25\nP foot 101 103 Q",
            "P share 101 102 0.25",
            "P resection 101 0g 102 105g 104 260g",
            "P circle 101 102 201 15.00",
            "P parallels 101 102 2.00 102 103 -3.00",
            "tape 101 1.00 0.50 102 42.70 -0.40\nP 12.00 -3.50",
            "tape 101 0 0 102 41.75 0 201 13.46 13.57\nP 12.00 -3.50",
            "chain 204 4.20 Q -12.02 P -4.20 203",
            "chain 201 12.01 202 9.49 P 12.03 Q 9.52 201",
            "chain 101 12.01 Q 9.49 P 12.03 R 9.52 101 towards 102",
        )
    ],
    "stake-out": [
        {"instrument_height": "1.6", "target_height": "1.3", "backsight_reading": "12"},
        {"line_from": "4001", "line_to": "502", "chainages": "E 12 -3.5", "follow": "E"},
        {"line_from": "502", "line_to": "A", "boards": "1.5", "follow": "C-B"},
    ],
}
# What a calculator cannot follow, and the working says so.
STATED = {
    "gnss-to-sjtsk": {"W", "B", "w", "w_H", "h"},
    "helmert": {"W", "ΔH"},
    "direct-inverse": {"γ_σ"},
    "intersection": {"γ_σ", "r_0"},
    "field-book": {"r_S", "r_B", "ψ_B", "o", "R", "m", "H_r", "δ", "H_i", "S", "z", "ψ"},
    "stake-out": {"δ", "δ_B", "R", "m", "H_r", "m_L", "δ_L"},
    "average": {"R", "k"},
    "check-measures": {"c"},
    "movement": {"d", "C", "d_N", "d_E"},
    "areas": {"t", "k"},
    "levelling": {"H_A", "H_B", "H_N", "q", "s", "s_1", "s_2"},
    "construct": {"r_A", "r_B", "r_C", "r_D", "r_0", "α", "q"},
}
NOT_WORKED = {
    "scale",
    "convergence",
    "scale_cm_per_km",
    "xp",
    "yp",
    "bearing",
    "grid_distance",
    "chord_zenith",
    "smallest",
    "smallest_height",
}


def working_sections(report):
    return [
        each
        for each in report.sections
        if each.key == "working" and isinstance(each.blocks[-1], Working)
    ]


def formulas_and_choices(variation):
    _inputs, report = variation.result
    return choices_of(variation) | {
        (each.name, each.expression, each.origin, each.term.meaning)
        for section in working_sections(report)
        for step in section.blocks[-1].steps
        for each in step.quantities
    }


@cache
def workings(route):
    task = find_task(route)
    further = (Inputs(task, task.example_values() | each) for each in FURTHER.get(route, []))
    cases = [
        *(each.result for each in novel(computable(route), formulas_and_choices)),
        *((each, task.report(each)) for each in further),
    ]
    found = [
        (inputs, report, section, unit)
        for (inputs, report), unit in zip(cases, itertools.cycle(["dms", "gon", "deg", "rad"]))
        for section in working_sections(report)
    ]
    assert len(found) > len(cases) / 2
    return found


def printed_answer(report, section, unit):
    """The followed point's numbers in the first section, as the page prints them."""
    followed = re.search(
        r"those of the (?:point|parcel|measure) (.*?)\. Each",
        " ".join(getattr(each, "text", "") for each in section.blocks),
    )
    block = next(each for each in report.sections[0].blocks if isinstance(each, Facts | Table))
    if isinstance(block, Facts):
        cells = [(each.key, each.value, each.unit) for each in block.facts]
    else:
        ids = block.columns[0].take(range(len(block)))
        row = ids.index(followed[1]) if followed else 0
        cells = [(each.key, each.take(range(len(block)))[row], each.unit) for each in block.columns]
    for key, value, own in cells:
        if (
            own
            and np.isfinite(value)
            and key not in NOT_WORKED
            and not re.match("sigma|d[XYZ_]", key)
        ):
            mark = {"°": "°", "gon": " gon", "rad": " rad"}.get(unit_symbol(own, unit), "")
            yield key, format_value(value, own, unit) + mark


def typed_numbers(inputs):
    """Those of the form and of the job's points, each as a length, and as an angle in radians."""
    words = re.split(r"[\s;,]+", "\n".join(inputs.values.values()).replace(" gon", "gon"))
    # The job hands its points over in the task's frame, and the working starts from there.
    for points in inputs.job.single_points():
        words += map(repr, convert(points.coordinates, points.system, "etrs89").ravel().tolist())
    for name in inputs.job.reads.keys:
        words += re.findall(r'"(-?[\d.]+)"', inputs.job.whole.keys[name].text)
    return np.abs([0.0, *(number for word in set(words) for number in readings_of(word))])


@cache
def readings_of(word):
    found = []
    for unit in ("deg", "gon", "rad", "packed"):
        try:
            number = parse_angle(word, unit)
        except GeocoreError:
            continue
        found += [number, np.radians(number), np.radians(number / 3600), number * 1e9]
        found += [number * 3600, number * 1000]
    return found


@pytest.mark.parametrize("route", ROUTES)
def test_a_working_is_recomputed_from_its_printed_digits_and_reaches_the_answer(route):
    count = 0
    for inputs, report, section, unit in workings(route):
        text = report_text(report, [section], unit)
        assert not re.search(r"\bnan\b", text), inputs.values
        if "These formulas end" in text:
            # Only gross residuals can make the calculator's round differ from the strict one.
            assert report.verdict.level == "bad", inputs.values
            continue
        lines = lines_of(text[text.index("Show the working") :])
        check_each_line(lines)
        reached = np.concatenate([np.ravel(each) for each in follow(lines)])
        for key, answer in printed_answer(report, section, unit):
            value, place = compute(answer, {}), last_place(answer)
            if key in ("H", "h", "Z") and np.isclose(typed_numbers(inputs), value, 0, 1e-9).any():
                continue
            # Half a millimetre, on the ground or over a sight of 100 m.
            is_angle = ANGLE.search(answer)
            allowed = max(
                2 * place,
                (8e-11 if "lat" in key or "lon" in key else 5e-8)
                if is_angle
                else 5 * place * (place < 5e-4),
            )
            assert np.abs(reached - value).min() <= allowed, (key, answer, inputs.values)
            count += 1
    assert count > 5


def stated_in(route, inputs, step):
    if step.title.endswith("The height for the key"):
        return {"h"}
    # A saved key's correction was fitted elsewhere.
    is_saved = inputs.values.get("key_from") in ("saved", "job")
    return {*STATED.get(route, ()), *["δ"] * is_saved}


@pytest.mark.parametrize("route", ROUTES)
def test_a_working_takes_nothing_from_nowhere_and_names_each_symbol_once(route):
    for inputs, _report, section, _unit in workings(route):
        typed, meanings = typed_numbers(inputs), {}
        # A list in a named system is handed over in the task's frame, like the job's points.
        is_restated = any(
            inputs.values[key] != "own" for key in inputs.values if key.endswith("_system")
        )
        for step in section.blocks[-1].steps:
            for each in step.quantities:
                assert meanings.setdefault(each.name, each.term.meaning) == each.term.meaning, (
                    each.name
                )
                # A network's observations may be means, or reduced, and a staff's in millimetres.
                is_raw = route != "network" and not (route == "levelling" and each.name in "bf")
                if each.origin == "given" and is_raw and not is_restated:
                    cells = np.abs(each.for_formulas()).reshape(-1, 1)
                    assert np.isclose(cells, typed, 1e-11, 1e-14).any(axis=1).all(), (
                        each.name,
                        each.value,
                        step.title,
                    )
                if each.origin == "stated" and route != "network":
                    assert each.name in stated_in(route, inputs, step), (each.name, step.title)


@pytest.mark.parametrize("route", ROUTES)
def test_the_page_prints_the_digits_that_the_terminal_does(route):
    for _inputs, report, section, unit in itertools.islice(workings(route), 4):
        text = report_text(report, [section], unit)
        lines = [line for step in written(section.blocks[-1].steps, unit) for line in step.lines]
        for line, in_text in zip(
            lines, lines_of(text[text.index("Show the working") :]), strict=True
        ):
            pieces = (ElementTree.fromstring(piece) for part in line.mathml for piece in part)
            numerals = " ".join(each.text for piece in pieces for each in piece.iter("mn"))
            decimals = (
                re.findall(r"\d+\.\d+", each) for each in (numerals, " ".join(in_text.parts))
            )
            assert next(decimals) == next(decimals), in_text


def working_of(route, **changes):
    task = find_task(route)
    report = task.report(Inputs(task, task.example_values() | changes))
    return report_text(report, [each for each in report.sections if each.key == "working"], "dms")


def test_the_key_comes_from_the_papers_linearised_model():
    text = working_of("gnss-to-sjtsk")
    lines = lines_of(text[text.index("Show the working") :])
    first = next(each for each in lines if each.name == "x")
    assert "Hankovský 5" in next(each for each in lines if each.name == "A_x").source
    # The paper's scale is −8.89 ppm, and the unknown is in m/km.
    assert compute(first.parts[-1], {})[6] * 1000 == pytest.approx(-8.89, abs=0.02)


def test_a_covariance_is_in_square_millimetres():
    assert re.search(rf"C = F·Fᵀ\n += \[ *{NUMBER},[^\]]*\] mm²", working_of("direct-inverse"))


def test_a_point_that_is_not_there_is_said_so():
    assert "The point Q9 has no working here. The numbers are those of the point P1." in working_of(
        "local-frame", follow="Q9"
    )


def test_a_control_point_keeps_its_coordinates():
    assert "keeps the coordinates" in working_of("gnss-to-sjtsk", follow="H2")


def test_ids_stay_text_in_the_working():
    task, name = find_task("helmert"), HOSTILE_IDS[0].replace(" ", "/")
    values = task.example_values()
    inputs = Inputs(
        task, values | {key: values[key].replace("P1", name) for key in ("source", "target")}
    )
    page = make_file(
        "protocol", "helmert", inputs, task.report(inputs), with_working=True
    ).content.decode()
    assert "<img" not in page
    assert "The rows are &lt;img" in page


GAMA = """<gama-local><network axes-xy="sw"><points-observations>
<point id="A" x="0" y="0" z="10" fix="xyz"/><point id="B" x="100" y="0" z="12" fix="xyz"/>
<point id="P" x="50" y="80" z="11" adj="xyz"/>
<obs from="A"><distance to="P" val="94.343" stdev="3"/>
<direction to="B" val="0" stdev="10"/><direction to="P" val="64.4391" stdev="10"/></obs>
<obs from="B"><distance to="P" val="94.337" stdev="3"/></obs>
<height-differences><dh from="A" to="P" val="1.004" stdev="2"/>
<dh from="B" to="P" val="-0.999" stdev="2"/></height-differences>
</points-observations></network></gama-local>"""


def test_a_gama_files_axes_are_not_taken_for_the_unknowns():
    task = find_task("network")
    report = task.report(Inputs(task, {"observations": GAMA}))
    text = report_text(report, report.sections[-1:], "gon")
    lines = lines_of(text[text.index("Show the working") :])
    check_each_line(lines)
    reached = dict(zip((each.name for each in lines), follow(lines), strict=True))
    point = next(each for each in report_data(report)["points"] if each["id"] == "P")
    close([reached[f"{axis}_P"] for axis in "xyz"], [point[axis] for axis in "xyz"], 2e-4)
    close(reached["z_P"], 11.0025, 1e-4)
