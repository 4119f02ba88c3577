"""What a column's name says: its role, its unit, its kind of height and its system."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from geocore.base.points import HeightKind
from geocore.base.words import without_accents
from geocore.formats.tables.matrix_names import element_of
from geocore.formats.tables.words import is_unit, unglue

# How well a name fits its role, the best first.
EXACT, LOCAL, LOOSE, SECONDARY = range(4)

_SYSTEM = re.compile(
    r"(?:s[-_ ]?)?(jtsk)(?:[-_/ ]?(0[35]))?|(utm)[-_ ]?(?:(\d\d)[nu]?)?|(ecef|geocentr[a-z]*)"
    r"|(etr[sf]|wgs|grs|itrf|bessel)[-_ ]?\d*|epsg[: ]?\d+",
    re.IGNORECASE,
)
_SPELLINGS = (
    (r"\bd+[.,]m+s+(?:[.,]?s+)?\b", "packed"),
    (r"\bd+[.,]mm+\b", "packedminutes"),
    (r"\bc\. ?b\b", "cb"),
    (r"\bp\. ?c\b", "row"),
    (r"\bb(?:\.|alt\w*) ?p\. ?v\b", "bpv"),
    (r"%", "percent"),
    (r"\bd+mmss(?:[.,]s+)?\b", "ddmmss"),
    (r"\bd+mm[.,]m+\b", "ddmm"),
    (
        r"\b(?:us[-_ ]?(?:survey[-_ ]?)?(?:ft|feet|foot)|(?:ft|foot)[-_ ]?us|sft|survey f\w+t)\b",
        "usft",
    ),
    (r"°\s*'\s*\"|\bd[ °]m[ ']s\b", "dms"),
    (r"\bm\.? ?n\. ?m\b\.?|\babove (?:the )?geoid", "msl"),
    (r"\b(?:n ?/ ?s|e ?/ ?w)\b", "hemisphere"),
    (r"^#$", "row"),
)
_WORD = re.compile(r"2[dD]\b|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_a-zA-Z]|[°'\"]")
_SHORT_SIGMA = re.compile(r"[sm][-_ ]?(x|y|z|h|p|n|e|u|v|xy|yx)(?![a-z])", re.IGNORECASE)
# Střední souřadnicová chyba, stř. ch., směrodatná odchylka, standard deviation.
_SPELT_SIGMA = re.compile(
    r"\b(?:stredna|stredni|stred|str|smerodatna|smerodajna|smer|standard|std|mean)[._ ]*"
    r"(?:(?P<xy>so?ur[a-z]*)|(?P<of>polohova|vyskova|position|height))?[._ ]*"
    r"(?:chyba|ch|odchylka|odch|deviation|dev|error|err)(?![a-z])",
    re.IGNORECASE,
)
_SHORT_DIFFERENCE = re.compile(r"[dv][-_ ]?[xyzhneupbl](?![a-z])", re.IGNORECASE)
# Where a header has several ids, the earlier wins.
_BEST_IDS = (
    "id pointid cislobodu cb pointname pointnumber pointno bod point name nazovbodu nazevbodu "
    "idbodu oznaceniebodu oznacenibodu oznacenie oznaceni nazov nazev cislo cbodu pt ptid ptno pnt "
    "station stanovisko number no nr meno jmeno label"
)
_HEIGHT_WORDS = {"height", "z", "elevation", "ellipsoidal", "sea-level"}
_PLANE_WORDS = {"x", "y", "east", "north", "west", "south"}
_AXES = {"north": "n", "lat": "n", "east": "e", "lon": "e", "x": "x", "y": "y", "z": "z"}
_NO_ROLE = {"filler", "point", "local", "secondary", "station", "digits"}
_SIGHT_ROLES = (
    ({"instrument", "height"}, "hi"),
    ({"station", "height"}, "hi"),
    ({"target", "height"}, "ht"),
    ({"horizontal", "distance"}, "level"),
    ({"direction", "distance"}, "level"),
    ({"horizontal", "direction"}, "direction"),
    ({"horizontal", "angle"}, "direction"),
    ({"horizontal"}, "direction"),
    ({"slope", "distance"}, "distance"),
    ({"slope"}, "distance"),
    ({"zenith", "distance"}, "zenith"),
    ({"height", "difference"}, "rise"),
    ({"raised", "difference"}, "rise"),
)


@dataclass(frozen=True)
class Meaning:
    """`role` is empty for a name that is not understood, and `other` for one of no use here.

    `detail` is what a σ is of, or `reversed` for an angle that counts south or west. `order`
    ranks names of the same fit. `axis` is the one that a σ is along: x, y, z, n, e or u.
    """

    role: str = ""
    fit: int = EXACT
    unit: str = ""
    height_kind: HeightKind = "unknown"
    detail: str = ""
    system: str = ""
    order: int = 0
    axis: str = ""


@lru_cache(maxsize=4000)
def meaning_of(name: str, sights: bool = False) -> Meaning:
    """With `sights`, in a list of angles and distances, where Z or `dĺžka` mean something else."""
    text, system = _take_system(without_accents(name[:120]).strip())
    for pattern, word in _SPELLINGS:
        text = re.sub(pattern, f" {word} ", text, flags=re.IGNORECASE)
    text = text.strip()
    if not sights:
        element = element_of(name)
        # Alone, `sdxy` is the σ of a position.
        if _SHORT_DIFFERENCE.match(text) or (element and element.kind != "sd"):
            return Meaning("other")
        text = _SPELT_SIGMA.sub(lambda of: f"sigma {'xy' if of['xy'] else of['of'] or ''} ", text)
        text = _SHORT_SIGMA.sub(r"sigma \1", text, 1) if _SHORT_SIGMA.match(text) else text
    words = _words(text, sights)
    units = [each for _word, each in words if is_unit(each)]
    words = [(word, each) for word, each in words if not is_unit(each)]
    meaning = (_of_sight if sights else _of_point)(words)
    if meaning.role == "height" and meaning.height_kind != "ellipsoidal" and system == "gnss":
        stated = any(each == "sea-level" for _word, each in words)
        meaning = meaning if stated else replace(meaning, height_kind="ellipsoidal")
    if words and all(each == "filler" for _word, each in words):
        meaning = Meaning(detail="filler")
    if units and not words:
        meaning = Meaning("unit")
    unit = "dms" if units[-1:] == ["deg"] and meaning.detail == "parts" else "".join(units[-1:])
    return replace(meaning, unit=unit, system=system)


def _take_system(text: str) -> tuple[str, str]:
    found = _SYSTEM.search(text)
    if not found:
        return text, ""
    jtsk, version, utm, zone, geocentric, frame = (part.lower() for part in found.groups(""))
    frame = "gnss" if frame and frame != "bessel" else frame
    system = jtsk + version + utm + zone or "ecef" * bool(geocentric) or frame
    return _SYSTEM.sub(" ", text), system


def systems_in(text: str) -> set[str]:
    return {_take_system(found[0])[1] for found in _SYSTEM.finditer(text)}


def _words(text: str, sights: bool) -> list[tuple[str, str]]:
    words: list[tuple[str, str]] = []
    for run in re.split(r"[^\w°'\"]+|_", text):
        # Capitals part words, as in EllHeight, unless they only spell one oddly, as in HAe.
        whole = unglue(run.casefold(), sights, 1) if run else ()
        for word in (
            [run]
            if whole and whole[0][1] and (len(run) < 7 or run.islower())
            else _WORD.findall(run)
        ):
            words += [(word, "digits")] if word.isdigit() else unglue(word.casefold(), sights)
    return words


def _fit(classes: set[str]) -> int:
    if classes & {"secondary", "station"}:
        return SECONDARY
    return LOOSE if classes & {"", "digits"} else LOCAL if "local" in classes else EXACT


def _as_id(words: list[tuple[str, str]]) -> Meaning:
    """An id, or else a name that says nothing."""
    classes = {each for _word, each in words}
    if not classes & {"id", "point", "station", "counter", "position"}:
        return Meaning()
    if "secondary" in classes:
        return Meaning("other")
    letters, best = "".join(word for word, _class in words), _BEST_IDS.split()
    order = best.index(letters) if letters in best else 9 if "point" in classes else len(best)
    fit = SECONDARY if "counter" in classes else _fit(classes - {"station"})
    return Meaning("id", fit, order=order)


def _of_sigma(words: list[tuple[str, str]]) -> Meaning:
    spelt, classes = [word for word, _class in words], {each for _word, each in words}
    subjects = classes - {"sigma", "filler", "point"}
    if subjects & {"", "other", "aside", "secondary"} or len(subjects & _PLANE_WORDS) > 1:
        return Meaning("other")
    if "radial" in subjects or spelt == ["h", "rms"]:
        return Meaning("sigma", detail="radial")
    axis = _AXES.get(min(subjects), "") if len(subjects) == 1 else ""
    if subjects & {*_HEIGHT_WORDS, "vertical"}:
        return Meaning("sigma", detail="height", order=int("h" in spelt), axis=axis or "u")
    if subjects or {"position", "poloha", "polohy"} & set(spelt):
        return Meaning("sigma", detail="position", axis=axis)
    # A bare "accuracy" is as often a class as a length.
    is_class = spelt[0] in ("accuracy", "acc", "presnost", "prec", "precision")
    return Meaning("other") if is_class else Meaning("sigma", detail="both")


def _of_point(words: list[tuple[str, str]]) -> Meaning:
    classes = {each for _word, each in words}
    if sum(word in ("height", "vyska", "vysky") for word, _class in words) > 1:
        return Meaning("other", LOOSE)
    if "topic" in classes:
        unlikely = classes & {"sigma", "lat", "lon", *_PLANE_WORDS, *_HEIGHT_WORDS}
        unlikely -= (
            {"sigma"} if any(word.startswith("presnost") for word, _class in words) else set()
        )
        return Meaning("other", LOOSE if unlikely else EXACT)
    if "sigma" in classes:
        return _of_sigma(words)
    if classes & {"other", "aside"}:
        return Meaning("other", detail="of a height" * bool(classes & _HEIGHT_WORDS))
    heads, fit = classes - _NO_ROLE - {""}, _fit(classes)
    if len(angle := heads & {"lat", "lon"}) == 1 and heads <= {*angle, *_PLANE_WORDS, "part"}:
        south = heads & {"west", "south"} or ("lat" in angle and words[-1][0] == "s")
        detail = "reversed" if south else "parts" if "part" in heads else ""
        return Meaning(angle.pop(), fit, detail=detail)
    if heads and heads <= _PLANE_WORDS:
        pointing = heads - {"x", "y"} or heads
        role = pointing.pop() if len(pointing) == 1 else ""
        return Meaning({"west": "y", "south": "x"}.get(role, role), fit)
    if heads & _HEIGHT_WORDS and heads <= {*_HEIGHT_WORDS, "vertical"}:
        return _of_height(words, heads, fit)
    if heads in ({"zone"}, {"zone", "id"}, {"part"}):
        return Meaning(max(heads), fit)
    return _as_id(words) if heads <= {"id", "counter", "position"} else Meaning()


def _of_height(words: list[tuple[str, str]], heads: set[str], fit: int) -> Meaning:
    if {"ellipsoidal", "sea-level"} <= heads:
        return Meaning()
    if [word for word, _class in words] == ["el"]:
        heads = {"elevation"}
    spelt = {word for word, _class in words}
    # A controller's "measured height" is the antenna's.
    fit = max(fit, LOOSE) if "measured" in spelt and heads == {"height"} else fit
    if any(word.startswith(("jadran", "evr", "egm")) for word in spelt):
        return Meaning("height", fit, height_kind="sea-level", detail="not Bpv", order=2)
    if "ellipsoidal" in heads:
        return Meaning("height", fit, height_kind="ellipsoidal", order=int("elevation" in heads))
    if heads & {"sea-level", "elevation"}:
        return Meaning("height", fit, height_kind="sea-level", order=int("sea-level" not in heads))
    return Meaning("z" if heads == {"z"} else "height", fit)


def _of_sight(words: list[tuple[str, str]]) -> Meaning:
    classes = {each for _word, each in words}
    if [word for word, _class in words] == ["sd"]:
        return Meaning("distance", order=1)
    if "sigma" in classes:
        return Meaning("sigma" if classes <= {"sigma", "filler"} else "other")
    if classes & {"other", "topic"}:
        return Meaning("other")
    if ("vertical", "zenith") in words and "distance" in classes:
        return Meaning("rise")
    if ("percent", "raised") in words:
        return Meaning("raised")
    heads = classes - {"", "filler", "point", "id", "digits", "part"}
    role = next((role for needed, role in _SIGHT_ROLES if heads == needed), "")
    if not role and len(heads - {"angle"}) == 1:
        (role,) = heads - {"angle"}
    if heads <= {"counter"}:
        return Meaning("part") if classes == {"part"} else _as_id(words)
    return Meaning(role, LOOSE if "" in classes else EXACT)
