"""Lays a header's words over the columns of the data, where they do not simply pair off."""

from collections.abc import Sequence
from functools import cache
from itertools import product

from geocore.formats.tables.headers import Header, Span
from geocore.formats.tables.matrix_names import element_of
from geocore.formats.tables.meanings import LOOSE, SECONDARY, Meaning, meaning_of
from geocore.formats.tables.profiles import DATE_OR_TIME, Profile
from geocore.formats.tables.words import METRES_PER, hold_together

_MOST_WORDS_IN_A_NAME = 5
_CLEAR_LEAD = 0.5
_PLANE_ROLES = ("east", "north", "x", "y")
_COORDINATE_ROLES = ("lat", "lon", *_PLANE_ROLES, "z", "height")


def _agreement(meaning: Meaning, profile: Profile) -> float:
    """How far a column's values bear out a name: above 0 for, and below against."""
    role, size = meaning.role, profile.size
    if not profile.texts or role in ("", "unit", "part"):
        return 0
    is_ground = profile.decimals and 55 < size * METRES_PER.get(meaning.unit, 1) < 3000
    if role == "other" and is_ground and meaning.detail:
        return -1
    if role == "other":
        return -2 if profile.marked or (profile.decimals and size > 1e5) else 0.4
    if role in ("id", "station", "target", "kind"):
        if profile.most(DATE_OR_TIME) or (profile.angular and profile.decimals):
            dotted = profile.unique and profile.most(r"[1-9]\d{0,2}\.\d{1,4}")
            return 0 if dotted else -1.5
        return 0.5 if profile.unique or role != "id" else 0.2
    if role in ("lat", "lon"):
        if not profile.angular or (size > 400 and not meaning.unit):
            return -4
        return 2.5 if profile.marked or profile.decimals > 4 else 0.5
    if role in ("azimuth", "bearing", "direction", "zenith", "value"):
        return 1 if profile.angular and not profile.most(DATE_OR_TIME) else -3
    if not profile.numeric:
        return -3
    if role in _PLANE_ROLES:
        return (2.5 if size > 1e4 else 1.2) if profile.decimals else 0.5
    if role in ("height", "z"):
        if size > 1e4 and not meaning.unit:
            return 2.5 if role == "z" and size > 3e5 else -3
        if profile.decimals > 6:
            return -2
        if is_ground:
            return 1.2
        return 0.6 if profile.decimals and role == "z" else 0.3
    return 0.5 if role != "sigma" or size * METRES_PER.get(meaning.unit, 1) < 1 else -1


class _Wording:
    """How well each run of a header's words reads as one name."""

    def __init__(self, header: Header, sights: bool) -> None:
        self._words, self._sights = header.words, sights
        # Where wide gaps part the names, a single space seldom does.
        self._widely_spaced = sum(word.apart for word in header.words) > 2
        self._has_matrix = sum(bool(element_of(word.text)) for word in header.words) > 2

    def name(self, start: int, stop: int) -> str:
        return " ".join(word.text for word in self._words[start:stop])

    def meaning(self, start: int, stop: int) -> Meaning:
        return meaning_of(self.name(start, stop), self._sights)

    def stops(self, start: int) -> range:
        last = min(start + _MOST_WORDS_IN_A_NAME, len(self._words))
        stop = next((at for at in range(start + 1, last) if self._words[at].apart), last)
        return range(start + 1, stop + 1)

    def merit(self, start: int, stop: int) -> float:
        return self._as_one(start, stop) - self._cost_of_a_cut(start)

    def _as_one(self, start: int, stop: int) -> float:
        meaning, texts = self.meaning(start, stop), [each.text for each in self._words[start:stop]]
        if len(texts) == 1:
            return 0.6 * bool(meaning.role)
        capitals = sum(text[:1].isupper() and text[1:].islower() for text in texts[1:])
        doubled = len(texts) - len({text.casefold() for text in texts})
        # Any words after "code" or "time" would also be of no use, so that proves little.
        swallowed = meaning.role == "other" and any(
            self.meaning(at, at + 1).role in ("lat", "lon", *_PLANE_ROLES)
            for at in range(start, stop)
        )
        bare_axes = sum(text.split()[0].upper() in ("Z", "H") for text in texts[1:]) * (
            meaning.role == "other"
        )
        after_unit = any(text[-1:] in "])" for text in texts[:-1])
        # A row's number and a point's id stand side by side.
        doubled += 2 * (
            meaning.role == "id"
            and meaning.fit == SECONDARY
            and "bod" not in texts[-1]
            and len(texts[-1]) > 1
            and not texts[-1].islower()
        )
        faults = (
            doubled
            + 2 * (meaning.role == "other" and meaning.fit == LOOSE)
            + swallowed
            + after_unit
            + 2 * bare_axes
            + self._is_mixed(meaning)
            + 4 * (self._has_matrix and any(map(self._is_element, texts)))
        )
        sound = 0.6 if meaning.role and meaning.fit != LOOSE else -0.3
        return sound + 0.3 * (len(texts) - 1) - 0.25 * capitals - 0.6 * faults

    @staticmethod
    def _is_element(text: str) -> bool:
        """Whether a word names an element of a covariance matrix all by itself."""
        return bool(element_of(text) or meaning_of(text).axis)

    @staticmethod
    def _is_mixed(meaning: Meaning) -> bool:
        return meaning.height_kind == "ellipsoidal" and bool(meaning.order)

    def _cost_of_a_cut(self, at: int) -> float:
        if self._words[at].apart:
            return 0
        before, after = self._words[at - 1].text, self._words[at].text
        joint = self.meaning(at - 1, at + 1)
        goes_on = (
            before.istitle() and len(before) > 1 and after[:3].isalpha() and after[:3].islower()
        )
        second = self.meaning(at, at + 1)
        names_system = (
            bool(second.system)
            and second.role in ("", "unit")
            and joint.role in _PLANE_ROLES
            and second.system != "ecef"
            and bool(second.unit)
        )
        one_name = (
            joint.role in ("id", "height")
            and {self.meaning(at - 1, at).role, self.meaning(at, at + 1).role} <= {joint.role, "z"}
            and not (
                self._is_mixed(joint) or (after.istitle() and len(after) > 3) or before[-1] in "])"
            )
            and len(before) + len(after) > 2
            and joint.fit != SECONDARY
            and before.casefold() != after.casefold()
        )
        return (
            0.7 * self._widely_spaced
            + 0.5 * goes_on
            + 2 * (one_name or names_system or hold_together(before, after))
        )


class _Search:
    """All ways to group the words and lay them over the columns in order, and the best of them."""

    def __init__(
        self, header: Header, profiles: Sequence[Profile], spans: Sequence[Span], sights: bool
    ) -> None:
        self._words, self._profiles, self._sights = header.words, profiles, sights
        self._spaced, self._spans = header.spaced, spans if header.spaced else ()
        self._wording = wording = _Wording(header, sights)
        self._names = [
            [
                (stop, wording.meaning(start, stop), wording.merit(start, stop))
                for stop in wording.stops(start)
            ]
            for start in range(len(header.words))
        ]
        self._borne_out = cache(self._by_values)

    def _by_values(self, meaning: Meaning, cell: int) -> float:
        agreement = _agreement(meaning, self._profiles[cell])
        return max(agreement, -1) if meaning.fit == LOOSE else agreement

    def _by_place(self, start: int, stop: int, cell: int) -> float:
        if cell >= len(self._spans):
            return 0
        left, right = self._spans[cell]
        over = self._words[start].span[0] < right and left < self._words[stop - 1].span[1]
        return 0.5 if over else -1.5

    def _is_measured(self, cell: int) -> bool:
        return self._profiles[cell].numeric and bool(self._profiles[cell].decimals)

    def _table(self, no_height_at: int) -> dict[tuple[int, int], tuple[float, int, int]]:
        """By word and column: the best score from there on, and the next word and column."""
        count, width = len(self._words), len(self._profiles)
        unnamed = [1 if self._is_measured(cell) or not cell else 0.3 for cell in range(width)]
        best = {(count, cell): (-sum(unnamed[cell:]), 0, 0) for cell in range(width + 1)}
        for start, cell in product(reversed(range(count)), reversed(range(width + 1))):
            ways = []
            for stop, meaning, merit in self._names[start]:
                if cell < width and not (cell == no_height_at and meaning.role in ("height", "z")):
                    gain = (
                        merit + self._borne_out(meaning, cell) + self._by_place(start, stop, cell)
                    )
                    ways.append((gain + best[stop, cell + 1][0], stop, cell + 1))
                ways.append((min(merit, 0) - 1.5 + best[stop, cell][0], stop, cell))
            if cell < width:
                ways.append((best[start, cell + 1][0] - unnamed[cell], start, cell + 1))
            best[start, cell] = max(ways, key=lambda way: round(way[0], 6))
        return best

    def result(self) -> tuple[list[str], bool]:
        best, width = self._table(-1), len(self._profiles)
        names, sure, start, cell = [""] * width, True, 0, 0
        while start < len(self._words):
            _score, stop, following = best[start, cell]
            if stop == start:
                sure &= not self._is_measured(cell)
            elif following > cell:
                names[cell] = self._wording.name(start, stop)
            else:
                role = self._wording.meaning(start, stop).role
                sure &= cell == width and role not in _COORDINATE_ROLES
            start, cell = stop, following
        roles = (meaning_of(name, self._sights).role for name in names)
        heights = [cell for cell, role in enumerate(roles) if role in ("height", "z")]
        if not heights and self._spaced:
            sure &= all(names[0][1].role not in ("height", "z") for names in self._names)
        runners_up = (self._table(cell)[0, 0][0] for cell in heights[:3])
        return names, sure and all(score < best[0, 0][0] - _CLEAR_LEAD for score in runners_up)


def lay_over(
    header: Header, profiles: Sequence[Profile], spans: Sequence[Span] = (), sights: bool = False
) -> tuple[list[str], bool]:
    """A name for each column, by wording, values and place, and whether that left no doubt."""
    words = header.words
    if not header.spaced:
        pairs = zip(header.meanings(sights), profiles, strict=False)
        if len(words) == len(profiles) or all(_agreement(*pair) > -2 for pair in pairs):
            return [word.text for word in words], True
    return _Search(header, profiles, spans, sights).result() if words else ([], True)
