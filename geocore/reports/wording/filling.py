"""A finding's ids and numbers in a sentence."""

from collections.abc import Callable
from itertools import zip_longest

from geocore.base.errors import listing
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.survey.measurements import KIND_NAMES

Wording = str | Callable[[Finding], str]

_COUNTS = ("count", "total")


class _Number(float):
    """A length, unless its placeholder has a format."""

    def __format__(self, spec: str) -> str:
        return super().__format__(spec) if spec else millimetres(self)


def described(name: str, kind: str) -> str:
    """An observation, or a part of a point."""
    if kind in ("position", "north", "east"):
        return _("the position of {point}", point=name)
    if kind == "height":
        return _("the height of {point}", point=name)
    return f"{name} ({_(KIND_NAMES[kind])})" if kind else name


def names_of(finding: Finding) -> list[str]:
    pairs = zip_longest(finding.ids, finding.kinds, fillvalue="")
    return list(dict.fromkeys(described(*each) for each in pairs))


def filled(sentence: str, finding: Finding, **more: str) -> str:
    ids = list(dict.fromkeys(finding.ids)) or [""]
    numbers = {
        name: f"{value:.0f}" if name in _COUNTS else _Number(value)
        for name, value in finding.numbers.items()
    }
    named = {"points": listing(ids), "point": ids[0], "other": ids[-1]}
    # A key's finding may name a million points, and none of them has a kind.
    named["names"] = listing(names_of(finding) if finding.kinds else ids)
    return _(sentence, **named | numbers | {**finding.words} | more)
