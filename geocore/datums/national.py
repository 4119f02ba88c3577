"""The official chain that serves a place, for comparison with a local key."""

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.datums.borders import abroad
from geocore.datums.chains import Chain
from geocore.datums.conversion import to_geographic
from geocore.datums.helmert import Helmert
from geocore.datums.operations import DatumShift
from geocore.datums.systems import System, all_systems


def official_system(target: System, etrs89: Array) -> System | None:
    """The target itself if it is a realisation, or else the one for the points' country."""
    if target.country:
        return target
    centre = np.median(etrs89, axis=0)[None]
    systems = [all_systems()[name] for name in target.lineage[-1].realisations]
    for system in systems:
        if not abroad(system.country, centre)[0] and np.isfinite(
            by_official_chain(system, centre)[0, 0]
        ):
            return system
    return None


def by_official_chain(system: System, etrs89: Array) -> Array:
    with working.muted():
        return Chain.between(system.geographic, system).apply(etrs89)


def national_key(target: System, official: System | None) -> Helmert:
    """ETRS89 to the target's ellipsoid, as a starting value. Plain S-JTSK takes its country's key,
    or any outside them; a system with no key takes none.
    """
    names = target.lineage[-1].realisations
    realisation = official or (all_systems()[names[0]] if names else target)
    steps = (step for ancestor in realisation.lineage for step, _forward in ancestor.steps)
    none = Helmert((0, 0, 0), (0, 0, 0), 0, convention="coordinate-frame", model="exact")
    return next((step.key for step in steps if isinstance(step, DatumShift)), none)


def lies_in_sjtsk(place: Array) -> bool:
    """Whether these, as Y and X, are a place in Slovakia or Czechia."""
    geodetic = to_geographic(np.array([[*place, 0.0]]), all_systems()["sjtsk"])
    is_placed = place.min() > 0 and np.isfinite(geodetic[0, 0])
    return bool(is_placed and not (abroad("sk", geodetic) & abroad("cz", geodetic))[0])
