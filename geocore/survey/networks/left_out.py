"""The observations that a book's corrections leave out, by their labels in its network."""

import numpy as np

from geocore.survey.book_rows import is_called
from geocore.survey.correction_text import OUT_OF_KIND
from geocore.survey.measurements import Measurements
from geocore.survey.networks.model import Network


def labels_left_out(measurements: Measurements, network: Network) -> list[str]:
    every, ids = network.observations, network.ids
    return [
        network.labels[row]
        for line, station, target, what in measurements.left_out
        for row in np.flatnonzero(every.lines == line).tolist()
        if OUT_OF_KIND.get(network.kind_of(row)) == what
        and is_called(station, ids[every.stations[row]])
        and is_called(target, ids[every.targets[row]])
    ]
