"""The part of a key's file that tells how far it can be trusted."""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from geocore.base import working
from geocore.base.arguments import check_choice, expect
from geocore.base.arrays import as_points, finite, finite_points
from geocore.base.findings import LEVELS, PARTS, Finding, Tolerances, worst_level
from geocore.datums.conversion import to_geographic
from geocore.datums.helmert import Helmert
from geocore.datums.national import national_key, official_system
from geocore.datums.systems import System, find_system
from geocore.formats.stored.versioned import members_of
from geocore.keys.control import Control
from geocore.keys.height_ties import TIES
from geocore.keys.key_model import KeyModel
from geocore.keys.key_records import KeyRecord
from geocore.keys.screening import MOST_CONTROL_POINTS

_OF_A_FINDING = ("code", "message", "level", "ids", "part", "judged", "numbers")


def dump_record(record: KeyRecord) -> dict[str, Any]:
    control, findings = record.model.control, record.findings
    return {
        "verdict": {"level": worst_level(findings)}
        | {part: worst_level(findings, part) for part in PARTS},
        "tolerances": asdict(record.tolerances),
        "accuracy": record.accuracy,
        "findings": [members_of(each, *_OF_A_FINDING) for each in findings],
        "fitted_to": {
            "weighted": control.weighted,
            "tie_unknowns": record.model.tie_unknowns,
            "points": [
                {
                    "id": control.ids[row],
                    "gnss": control.gnss[row],
                    "given": control.given[row],
                    "sigmas": control.sigmas[row],
                }
                | (
                    {}
                    if control.correlations is None
                    else {"correlations": control.correlations[row]}
                )
                for row in np.flatnonzero(control.included)
            ],
        },
    }


def _load_finding(stored: Any) -> Finding:
    check_choice(stored["level"], LEVELS)
    check_choice(stored["part"] or PARTS[0], PARTS)
    numbers = {
        str(name): math.inf if value is None else float(value)
        for name, value in dict(stored["numbers"]).items()
    }
    code, message = (expect(stored[name], str, name) for name in ("code", "message"))
    ids = tuple(map(str, expect(stored["ids"], list, "ids")))
    return Finding(
        code, message, stored["level"], ids, stored["part"] or None, numbers, bool(stored["judged"])
    )


def load_record(document: Any, target: System, heights: str, start: Helmert | None) -> KeyRecord:
    """Whatever is amiss raises a ValueError, a TypeError or a KeyError.

    `start` stands in for the national key, which a local grid lacks.
    """
    fitted, tolerances = document["fitted_to"], document["tolerances"]
    points = fitted["points"][:MOST_CONTROL_POINTS]
    gnss, sigmas = (finite_points([each[name] for each in points]) for name in ("gnss", "sigmas"))
    if fitted["tie_unknowns"] not in TIES.values() or not (sigmas > 0).all():
        raise ValueError
    correlated = "correlations" in points[0]
    control = Control(
        tuple(str(each["id"]) for each in points),
        gnss,
        as_points([each["given"] for each in points]),
        sigmas,
        np.ones(len(points), dtype=bool),
        target,
        start
        or national_key(
            target, official_system(target, to_geographic(gnss, find_system("etrs89-xyz")))
        ),
        finite([each["correlations"] for each in points], "correlations").reshape(-1, 3, 3)
        if correlated
        else None,
        bool(fitted["weighted"]),
    )
    model = KeyModel(
        control,
        None if heights in ("key", "none") else find_system(heights),
        fitted["tie_unknowns"],
    )
    with working.muted():
        control.screen()
        model.site()
    findings = tuple(map(_load_finding, expect(document["findings"], list, "findings")))
    # Version 2 let a key be fitted to heights of the wrong kind, and all that it gives is as wrong.
    findings = tuple(
        replace(each, level="bad") if each.code == "height-kind" else each for each in findings
    )
    return KeyRecord(model, Tolerances.of(tolerances["position"], tolerances["height"]), findings)
