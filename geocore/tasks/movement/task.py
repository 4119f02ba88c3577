"""Movement: what has moved between epochs of one network."""

import re
from dataclasses import replace

from geocore.base.i18n import N_, _
from geocore.forms.form import ARGUMENT, Field, Flag, Group, Values, both, when
from geocore.forms.inputs import Inputs, split_ids
from geocore.forms.task import Task
from geocore.reports.model import Report
from geocore.survey.movement.datum import DATUMS
from geocore.survey.movement.movement import movement
from geocore.tasks.movement import examples
from geocore.tasks.movement.report import report_of
from geocore.tasks.movement.sources import EPOCHS, from_texts, from_the_job
from geocore.tasks.parts import common, site
from geocore.tasks.parts.common import choice_field, number_field

_TYPED = when("source", "texts")
# With spaces, as in 5. 3. 2026, or as one word.
_ONE_DATE = re.compile(r"\d\d?\. ?\d\d?\. ?\d{4}|\d{4},\d\b|[^\s,;]+")


def _epoch_field(place: int) -> Field:
    """A further one is offered once the one before it is filled."""

    def is_shown(values: Values) -> bool:
        is_due = place < 2 or any(
            values[key].strip() or values.get(f"{key}.file") for key in EPOCHS[place - 1 :]
        )
        return _TYPED(values) and bool(is_due)

    return Field(
        EPOCHS[place],
        lambda _values: _("Epoch {number}", number=place + 1),
        "points",
        examples.PILLARS[place] if place < len(examples.PILLARS) else None,
        hint=N_("Measurements, a file of GNU Gama, or points with their σ") if place == 0 else "",
        shown=is_shown,
        takes_selection=False,
        flag=ARGUMENT,
    )


def _run(inputs: Inputs) -> Report:
    sources = from_texts(inputs) if _TYPED(inputs.values) else from_the_job(inputs)
    result = movement(
        sources.epochs,
        reference=_reference(inputs),
        datum=inputs.choice("datum"),
        dates=_ONE_DATE.findall(inputs.text("dates")) or sources.dates,
        instrument=site.instrument(inputs, rise="sigma_rise", vector="sigma_vector"),
        sigma_listed=inputs.optional("sigma_listed"),
        sigma_listed_height=inputs.optional("sigma_listed_height"),
        **sources.options,
    )
    return report_of(inputs, result)


def _reference(inputs: Inputs) -> list[str]:
    """Spaces part ids too, where there is no comma."""
    text = inputs.text("reference")
    return split_ids(text) if "," in text else text.replace(";", " ").split()


_KNOWN, *_SYSTEM = site.known_fields(examples.KNOWN, site.NETWORK_SYSTEMS, _TYPED)

TASK = Task(
    N_("Movement"),
    N_("Two or more epochs of one network: which points have moved, and by how much."),
    [
        Group(
            "",
            [
                choice_field(
                    "source",
                    N_("The epochs are"),
                    {"texts": N_("Files or text"), "job": N_("Networks of the job")},
                    flag=None,
                ),
                *map(_epoch_field, range(len(EPOCHS))),
                Field(
                    "calculations",
                    N_("Numbers of the calculations"),
                    "text",
                    hint=N_("The earliest first. If empty, all networks and levellings"),
                    shown=when("source", "job"),
                    flag=None,
                ),
                replace(_KNOWN, hint=N_("They give the axes, and may have moved"), flag=Flag()),
                *_SYSTEM,
                site.axes_field(both(_TYPED, when("system", site.LOCAL))),
                Field(
                    "reference",
                    N_("Reference points"),
                    "text",
                    hint=N_("Those that should be stable. If empty, they are sought"),
                ),
                Field("dates", N_("Dates of the epochs"), "text", hint=N_("For the rates")),
                choice_field("datum", N_("Datum"), DATUMS),
            ],
        ),
        Group(
            N_("Precision of the measurements"),
            [
                *site.instrument_fields(),
                *site.NETWORK_SIGMAS,
                number_field(
                    "sigma_listed", N_("σ of a listed point"), hint=N_("Where its list has none")
                ),
                number_field(
                    "sigma_listed_height",
                    N_("σ of a listed height"),
                    hint=N_("Where its list has none"),
                ),
                replace(site.unit_field("first"), shown=_TYPED),
                replace(site.READ_AS, shown=_TYPED),
            ],
            folded=True,
        ),
        Group("", [Field("charted", N_("Point in the chart"), "offered")], in_result=True),
        common.FOLLOW,
    ],
    _run,
    in_job_system=("system",),
    of_a_list={
        "first": ("reference", "datum", "observed_in", "read_as", "charted", "follow"),
        "second": ("datum",),
    },
    example=N_("Four pillars and a retaining wall"),
    examples={
        N_("A settling building, in four levellings"): examples.SETTLING,
        N_("Two lists with their σ"): examples.LISTED,
    },
    blame={"known": "points"},
    answered_by=site.ANSWERED_BY,
)
