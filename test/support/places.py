"""Seeded places for property tests."""

import numpy as np
from hypothesis import strategies as st
from shapely.geometry import LineString, Point

from electriplan.core.geometry.barriers import Barriers
from electriplan.core.geometry.shapes import Kind, Shapes

randoms = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def hamlets(random, count, span_m=1000.0):
    """Points in a few clumps of different spread."""
    centres = random.uniform(0, span_m, (random.integers(1, 6), 2))
    spread_m = random.uniform(0.01, 0.2, (len(centres), 1)) * span_m
    clump = random.integers(len(centres), size=count)
    return centres[clump] + random.normal(size=(count, 2)) * spread_m[clump]


def river_and_reserve(random, span_m=1000.0):
    """The same barriers for the product and as Shapely geometries."""
    river = LineString(random.uniform(0, span_m, (3, 2)))
    middle = Point(random.uniform(0, span_m, 2))
    reserve = middle.buffer(0.15 * span_m, 2).difference(middle.buffer(0.04 * span_m, 1))
    shapes = (Shapes.from_shapely(kind, [river, reserve]) for kind in (Kind.LINE, Kind.POLYGON))
    return Barriers(*shapes), [river, reserve]


def partition(label):
    """The groups of a labelling, whatever their numbers."""
    label = np.asarray(label)
    return {frozenset(np.flatnonzero(label == one).tolist()) for one in set(label.tolist()) - {-1}}


def random_grid(random, span_m=20_000.0):
    """Two lines and a substation."""
    segments = random.uniform(0, span_m, (3, 2, 2))
    segments[2, 1] = segments[2, 0]
    return segments
