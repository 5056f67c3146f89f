import numpy as np
import pytest

from electriplan.core.geometry.shapes import Shapes
from electriplan.core.settlements import restricted


def test_merging_by_halves_gives_the_union_of_all_at_once(monkeypatch):
    xy = np.random.default_rng(1).uniform(0, 3000, (900, 2))
    layers = [
        restricted.Restriction("shrines", [Shapes.points(xy)], 40),
        restricted.Restriction("paths", [Shapes.lines(xy[:6].reshape(3, 2, 2))], 5),
    ]
    by_halves = restricted.sensitive_areas(layers)
    monkeypatch.setattr(restricted, "_AREAS_AT_ONCE", 10_000)
    at_once = restricted.sensitive_areas(layers)
    assert by_halves.area_m2 == pytest.approx(at_once.area_m2)
    assert by_halves.causes == at_once.causes
