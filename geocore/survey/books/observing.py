"""A field book's sights as a network's observations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from geocore.survey.books.averaging import sights_of
from geocore.survey.books.model import Setup
from geocore.survey.networks.model import Builder, Kind


@dataclass(frozen=True)
class Sigmas:
    """Degrees and metres. `proportional` is a share of the length, and `rise` is for 1 km."""

    angle: float
    distance: float
    proportional: float
    rise: float
    vector: float

    def of_length(self, length: float) -> float:
        return self.distance + self.proportional * length


def observe_book(
    builder: Builder, setups: Sequence[Setup], sigmas: Sigmas, with_heights: bool
) -> None:
    """Each mean counts as one observation. A sight that can give no height is made level."""
    for setup in setups:
        group = builder.new_set()
        for sight in sights_of(setup):
            heights = setup.instrument_height, sight.target_height
            has_length = sight.slope > 0 or sight.level > 0
            is_spatial = with_heights and not math.isnan(sum(heights))
            level = sight.slope * math.sin(math.radians(sight.zenith))
            rows = [(Kind.DIRECTION, sight.direction, sigmas.angle)]
            if is_spatial and sight.slope > 0:
                rows.append((Kind.DISTANCE, sight.slope, sigmas.of_length(sight.slope)))
            elif (length := level if level > 0 else sight.level) > 0:
                rows.append((Kind.LEVEL, length, sigmas.of_length(length)))
            # A backsight with no distance is no prism, whatever target height was still set.
            if is_spatial and (has_length or not sight.is_backsight):
                rows.append((Kind.ZENITH, sight.zenith, sigmas.angle))
            for kind, value, sigma in rows:
                if value == value:
                    builder.observe(
                        kind,
                        (setup.station, sight.target),
                        value,
                        sigma,
                        heights if is_spatial else (0, 0),
                        group,
                        sight.line,
                    )
