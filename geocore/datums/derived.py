"""The cache of systems with other heights, for whoever forgets an opened geoid."""

from geocore.datums.systems import _levelled as _levelled
