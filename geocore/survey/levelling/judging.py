"""What a class's limits say of a levelling, beside what the network's judge has found."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from geocore.base.findings import Finding, finding, naming
from geocore.base.points import respelt_ids
from geocore.survey.cadastre.criteria import Tested
from geocore.survey.levelling.classes import Check
from geocore.survey.levelling.closures import Closure
from geocore.survey.levelling.lines import USUAL_LENGTH
from geocore.survey.levelling.sections import Section, Sections
from geocore.survey.measurements import Measurements, Observation

# Metres for a metre of sight: a collimation error of 20″.
_COLLIMATION = 1e-4
# A longer list is a job's or a district's, in which some heights agree by chance.
_MOST_UNUSED = 10
# These speak of targets and of datums, or say again what the limits have said.
_OF_NETWORKS = ("suspect-known-point", "off-adjustment", "no-redundancy")


def limit_findings(
    tested: Mapping[Check, Tested],
    sections: Sequence[Section],
    loops: Sequence[Closure],
    lines: Sequence[Closure],
) -> list[Finding]:
    subjects: dict[Check, Sequence[Section | Closure]]
    subjects = {"section": sections, "loop": loops, "benchmarks": lines}
    return [
        replace(each, part="height")
        for check, own in subjects.items()
        for each in tested[check].findings(f"over-limit.{check}", [one.name for one in own])
    ]


def _doubted_benchmarks(found: Finding) -> list[str]:
    """Those that the tests tell apart from every other fault."""
    is_sure = found.code == "suspect" or (found.code == "gross-error" and len(found.ids) == 1)
    pairs = zip(found.ids, found.kinds, strict=False)
    return [name for name, kind in pairs if kind == "height" and is_sure]


def _in_its_terms(found: Finding, is_over: bool) -> Finding:
    if found.case == "harmless" and is_over:
        # What is past its limit is not excused by the tolerance.
        return replace(found, case="observation", level="bad")
    if found.code == "unchecked-observation":
        case = "benchmark" if found.kinds == ("height",) else "levelled"
        key = f"unchecked-observation.{case}"
        facts = found.ids, found.level, found.part, found.numbers
        return finding(key, *facts, judged=True, kinds=found.kinds)
    return found


def with_limits(
    of_network: Sequence[Finding],
    over: Sequence[Finding],
    moved: Callable[[list[str]], list[Finding]],
) -> list[Finding]:
    """`moved` tells how far these benchmarks have. That takes the place of the doubt about them."""
    idle = (*_OF_NETWORKS, "global-test") if over else _OF_NETWORKS
    found = [_in_its_terms(each, bool(over)) for each in of_network if each.code not in idle]
    doubted = [name for each in found if each.level == "bad" for name in _doubted_benchmarks(each)]
    told = moved(doubted)
    named = {each.ids[0] for each in told}
    rest = [each for each in found if not (_doubted_benchmarks(each) and named >= set(each.ids))]
    return [*told, *over, *rest]


def about_the_book(
    measured: Measurements, parts: Sections, tested: Tested, tied: Container[str]
) -> Iterator[Finding]:
    limits = zip(parts.sections, tested.limits.tolist(), strict=True)
    uneven = (each.name for each, limit in limits if _COLLIMATION * abs(each.balance) > limit)
    yield from naming("unbalanced-sights", uneven, "good", "height")
    setups = [setup for line in measured.level_lines for setup in line.setups]
    if any(each.fore and not each.measured_length_to(each.fore) > 0 for each in setups):
        numbers = {"length": USUAL_LENGTH}
        yield finding("assumed-length", (), "good", "height", numbers, judged=True)
    elif not setups and all(each.length == Observation.length for each in parts.observations):
        yield finding("assumed-length.sections", (), "good", "height", judged=True)
    single = [each.end.point for each in parts.single if each.start.point in tied]
    yield from naming("single-shots.levelled", single, numbers={"count": len(single)}, judged=True)


def about_unused(
    unused: Mapping[str, float], new: Mapping[str, float], tolerance: float
) -> list[Finding]:
    """A benchmark that was not levelled may be a new point whose id and height are like its own."""
    mistyped = [
        f"{name} / {other}"
        for name, height in (unused.items() if len(unused) <= _MOST_UNUSED else ())
        for other, levelled in new.items()
        if abs(levelled - height) <= tolerance
        and SequenceMatcher(None, name.casefold(), other.casefold()).ratio() >= 0.5
    ]
    return [
        *naming("unpaired.mistyped", mistyped),
        *([] if mistyped else naming("unpaired.respelt", respelt_ids(unused, new))),
        *naming("unpaired.benchmark", unused, "good", remark=True),
    ]
