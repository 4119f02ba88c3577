"""What of a worked example is still in a form, and the changes that take it out.

The value `example` holds the example's number, and then the fields that it filled and the user has
not made their own. Where its result was turned into an input, `key=digest` names that text too,
and `+` says that the user's own numbers have entered it.
"""

import re
import zlib
from dataclasses import dataclass
from functools import cache, cached_property

from geocore.base.errors import listing
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.forms.form import EXAMPLE, Field, Form, Values, selected
from geocore.forms.inputs import marked_angles
from geocore.forms.starting import empty_values

_LISTS = ("points", "lines")
_BLENDED = "+"
_OPTIONS = ("choice", "flag")
# Fewer may be anyone's, such as a refraction of 0 or the line that ends a set-up.
_TELLING_DIGITS = 4


def _is_telling(text: str) -> bool:
    return len(re.findall(r"\d", text[:200])) >= _TELLING_DIGITS


def _signed(key: str, text: str) -> str:
    return f"{key}={zlib.crc32(text.encode(errors='replace')):x}"


@cache
def _example(form: Form, number: int) -> tuple[dict[str, str], dict[str, str]]:
    """Its values, and what another unit of angles makes of those that it changes."""
    values = form.example_values(number)
    return values, marked_angles(form, values, "gon")


@dataclass(frozen=True, eq=False)
class Leftovers:
    """`claimed` are the fields that example `number` may still hold."""

    form: Form
    values: Values
    number: int = 0
    claimed: frozenset[str] = frozenset()

    @classmethod
    def of(cls, form: Form, values: Values) -> "Leftovers":
        number, *keys = values.get(EXAMPLE, "").split() or [""]
        if number not in map(str, range(len(form.examples) + 1)):
            return cls(form, values)
        return cls(form, values, int(number), frozenset(keys))

    @classmethod
    def found(cls, form: Form, values: Values) -> "Leftovers":
        """In values that do not say where they came from, such as a link's."""
        every = frozenset(form.fields)
        tried = [cls(form, values, number, every) for number in range(len(form.examples) + 1)]
        telling = [
            each
            for each in tried
            if any(_is_telling(each._source[field.key]) for field in each.numbers)
        ]
        return min(telling, key=lambda each: each._differences, default=cls(form, values))

    @cached_property
    def _results(self) -> dict[str, str]:
        """The inputs that hold the example's own result."""
        keys = (each.partition("=")[0] for each in self.claimed if "=" in each)
        texts = {key: self.values.get(key, "") for key in keys}
        return {key: text for key, text in texts.items() if _signed(key, text) in self.claimed}

    @cached_property
    def _source(self) -> dict[str, str]:
        return _example(self.form, self.number)[0] | self._results

    @cached_property
    def _differences(self) -> int:
        return sum(self.values[field.key] != self._source[field.key] for field in self._shown)

    @cached_property
    def _shown(self) -> list[Field]:
        return [field for _group, field in self.form.shown_fields(self.values)]

    @property
    def title(self) -> str:
        return _([self.form.example, *self.form.examples][self.number])

    def rows(self, key: str) -> list[str]:
        """The example's own, in a list."""
        lines = (line for line in self._source[key].splitlines() if _is_telling(line))
        return [line for line in lines if line in self.values[key]]

    @cached_property
    def keys(self) -> list[str]:
        """Of all fields that hold something of the example's, on show or not."""
        if not self.claimed:
            return []
        source, marked = self._source, _example(self.form, self.number)[1]
        if self._results:
            marked = marked_angles(self.form, source, "gon")
        return [
            key
            for key, field in self.form.fields.items()
            if key in self.claimed
            and source[key] not in ("", field.default)
            and (
                self.values[key] in (source[key], marked.get(key))
                or (field.kind in _LISTS and self.rows(key))
            )
        ]

    @property
    def mark(self) -> dict[str, str]:
        return self._marking(self.keys)

    def _marking(self, keys: list[str]) -> dict[str, str]:
        results = [_signed(key, text) for key, text in self._results.items() if key in keys]
        words = [str(self.number), *keys, *results, *self.claimed & {_BLENDED}]
        return {EXAMPLE: " ".join(words) if keys else ""}

    @cached_property
    def in_use(self) -> list[Field]:
        return [
            field
            for field in self._shown
            if field.key in self.keys and not selected(field.key)(self.values)
        ]

    @property
    def numbers(self) -> list[Field]:
        return [field for field in self.in_use if field.kind not in _OPTIONS]

    @cached_property
    def is_mixed(self) -> bool:
        """Whether the example's values enter one result with the user's own."""
        has_own = _BLENDED in self.claimed or any(map(self._is_own_data, self._shown))
        return bool(self.in_use) and has_own

    def _is_own_data(self, field: Field) -> bool:
        text, source = self.values[field.key], self._source[field.key]
        if field.kind in _LISTS:
            return selected(field.key)(self.values) or text.strip() not in ("", source.strip())
        if field.kind == "job_point":
            return True
        # One that no example fills is a setting, such as a tolerance.
        is_data = field.kind in ("number", "angle") and (field.example or source != field.default)
        return (
            bool(is_data) and text.strip() not in ("", field.default) and field.key not in self.keys
        )

    def _name(self, field: Field) -> str:
        label = field.title(self.values)
        if field.kind in _LISTS and self.values[field.key] != self._source[field.key]:
            return f"{label} ({listing([row.split()[0] for row in self.rows(field.key)], 5)})"
        return label

    def finding(self) -> Finding:
        parts = []
        for group in self.form.groups:
            if names := ", ".join(self._name(each) for each in group.fields if each in self.in_use):
                parts.append(f"{_(group.title)} ({names})" if group.title else names)
        message = _("These are still the example's: {fields}.", fields="; ".join(parts))
        return Finding("example", message)

    def _own_rows(self, key: str) -> str:
        theirs, lines = self._source[key].splitlines(), self.values[key].split("\n")
        if not any(line.strip() and line not in theirs for line in lines):
            return ""
        rows = set(self.rows(key))
        return "\n".join(line for line in lines if line not in rows)

    def cleared(self, job_system: str, kept: str = "") -> dict[str, str]:
        """The changes that take all of it out, but for choices that show the field `kept`."""
        if not self.claimed:
            return {}
        empty, fields = empty_values(self.form, job_system), self.form.fields
        changes = {EXAMPLE: ""}
        for key, text in (
            {key: empty[key] for key in self.keys} | self._job_systems(job_system)
        ).items():
            if fields[key].kind in _LISTS:
                changes[key] = self._own_rows(key)
                changes |= {name: "" for name in self.values if name == f"{key}.corrections"}
            elif not kept or self.form.shows(kept, {**self.values, **changes, key: text}):
                changes[key] = text
        return changes

    def after_edit(self, before: "Leftovers", job_system: str) -> dict[str, str]:
        """The further changes, once the user has typed over some of the example."""
        typed = {key for key in self.keys if not selected(key)(self.values)}
        replaced = {field.key for field in before.numbers} - typed
        if not replaced:
            return self.mark
        changes: dict[str, str] = {}
        for group, latitude in self.form.shown_fields(self.values):
            halves = {latitude.key, latitude.longitude}
            if latitude.longitude and halves & replaced and not halves & set(self.keys):
                # Its height and its geoid belonged to the example's place.
                changes |= {
                    field.key: field.default
                    for field in group.fields
                    if field.key in self.keys and field.kind == "number"
                }
        gone = set(changes)
        if replaced and all(field.key in gone for field in self.numbers):
            # No number of it is in use now. A menu on show counts as chosen, but a tick does not.
            options = {field.key: field for field in self.in_use if field.kind in _OPTIONS}
            changes |= {key: "" for key, field in options.items() if field.kind == "flag"}
            systems = self._job_systems(job_system)
            if all(self.form.shows(key, {**self.values, **systems}) for key in replaced):
                changes |= systems
            gone |= options.keys()
        return changes | self._marking([key for key in self.keys if key not in gone])

    def passed_on(self, form: Form, values: Values, filled: Values) -> dict[str, str]:
        """The mark for a form that was `filled` in from a result with the example's numbers."""
        if not self.numbers:
            return {}
        number, claimed = (
            (self.number, self.claimed) if form is self.form else (0, frozenset(self.keys))
        )
        if form is not self.form and self.is_mixed:
            theirs = {self._source[key] for key in self.keys}
            filled = {key: text for key, text in filled.items() if text in theirs}
        # The systems of a conversion that is turned round are the user's choice.
        systems = {key for key, each in form.fields.items() if each.flag and each.flag.any_system}
        if form is self.form:
            filled = {key: text for key, text in filled.items() if key not in systems}
        claimed = claimed.union(filled, map(_signed, filled, filled.values()))
        claimed |= {_BLENDED} if self.is_mixed else set()
        return Leftovers(form, form.completed(values), number, claimed).mark

    def turned(self, choice: Values, filled: Values) -> tuple[dict[str, str], dict[str, str]]:
        """The changes of a `choice` that turns the form round, and then those that fill it in.

        An example's result stays the example's. Beside own data, no more of it comes on show.
        """
        values = {**self.values, **choice, **filled}
        mark = self.passed_on(self.form, values, filled)
        if mark and not self.is_mixed:
            return dict(choice), {**filled, **mark}
        brought = Leftovers(self.form, values, self.number, self.claimed).numbers
        cleared = {each.key: each.default for each in brought if each not in self._shown}
        return cleared | dict(choice), {**filled, **mark}

    def _job_systems(self, job_system: str) -> dict[str, str]:
        """The changes to the job's system, unless the user has chosen one."""
        if any(self.values[key] != self._source[key] for key in self.form.in_job_system):
            return {}
        empty, plain = (empty_values(self.form, each) for each in (job_system, ""))
        return {key: text for key, text in empty.items() if text != plain[key]}
