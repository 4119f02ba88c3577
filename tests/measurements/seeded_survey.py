"""One survey whose readings come from pyproj, on high ground where every reduction matters."""

from typing import NamedTuple

import numpy as np

from simulated_books import HIGH_SITE, listed, observe

# The ids are numbers, since SDR2x has no others. Sights stay under 100 m, where the whole second
# that most formats round to is a quarter of a millimetre.
_LAYOUT = {
    "501": (0, 0),
    "502": (75, -25),
    "503": (80, 55),
    "504": (-10, 70),
    "4001": (40, 20),
    "4002": (25, 60),
    "11": (-25, -15),
    "12": (50, -5),
    "13": (40, 85),
}
_SCATTER = np.random.default_rng(1).uniform(-4, 4, (len(_LAYOUT), 3))
TRUTH = {
    name: np.round(np.add(HIGH_SITE["S1"], [*place, 0]) + scatter, 4)
    for (name, place), scatter in zip(_LAYOUT.items(), _SCATTER, strict=True)
}
KNOWN = listed(TRUTH, ["501", "502", "503", "504"])
NEW = ("4001", "4002", "11", "12", "13")
# A traverse from 501 over 4001 to 503, and then the free station 4002.
_PLAN = ["501 502 504 / 4001 11", "4001 501 503 / 12", "503 502 4001", "4002 501 503 504 / 13"]
FACES = {"face-I": (1,), "face-II": (2,), "both-faces": (1, 2)}
# Gon, of collimation and of the index. It is 2 mm at 40 m, so only the mean of the faces is right.
_FACE_ERROR = 0.003


class Sight(NamedTuple):
    """Angles are in gon."""

    target: str
    ht: float
    direction: float
    zenith: float
    slope: float
    is_backsight: bool

    @property
    def face(self):
        return 1 if self.zenith < 200 else 2


class Station(NamedTuple):
    """`circle` is the faultless reading on the first backsight, in face I."""

    name: str
    hi: float
    sights: list[Sight]
    circle: float

    @property
    def backsight(self):
        return self.sights[0].target


def _in_face(sight, face, error):
    direction, zenith = sight.direction + error, sight.zenith + error
    if face == 2:
        direction, zenith = sight.direction + 200 - error, 400 - sight.zenith + error
    return sight._replace(direction=direction % 400, zenith=zenith)


def _stations(faces):
    error = _FACE_ERROR if len(faces) == 2 else 0
    return [
        Station(
            name,
            hi,
            [_in_face(Sight(*row), face, error) for row in rows for face in faces],
            Sight(*rows[0]).direction,
        )
        for name, hi, rows in observe(TRUTH, _PLAN)
    ]


STATIONS = {name: _stations(faces) for name, faces in FACES.items()}


def worst_miss(places, names=NEW):
    """Metres in space, of coordinates by id."""
    return np.max([np.linalg.norm(places[name] - TRUTH[name]) for name in names])


def places_of(result):
    return dict(zip(result.points.ids, result.points.coordinates, strict=True))
