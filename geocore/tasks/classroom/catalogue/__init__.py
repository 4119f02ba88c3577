"""The exercises, by the names that links hold. Each task's first one is named as its route."""

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.tasks.classroom.catalogue import ellipsoid, keys, sights, terrestrial
from geocore.tasks.classroom.model import Exercise

EXERCISES = ellipsoid.EXERCISES | terrestrial.EXERCISES | sights.EXERCISES | keys.EXERCISES


def find_exercise(name: str) -> Exercise:
    if name not in EXERCISES:
        message = _(
            "This version has no exercise “{name}”. Update geocore, or choose from: {choices}.",
            name=excerpt(name),
            choices=", ".join(EXERCISES),
        )
        raise GeocoreError(message, "exercise")
    return EXERCISES[name]
