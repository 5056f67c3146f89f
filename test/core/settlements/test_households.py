import numpy as np
import pytest
from hypothesis import given
from scipy.spatial import cKDTree

from electriplan.core.errors import InputError
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.raster import Raster
from electriplan.core.settlements.households import place_households
from electriplan.core.settlements.population import populated_cells
from support.places import randoms

FRAME = Frame(33.0, 3.0)
TILTED = (0.0, 80.0, 30.0, 0.0, 20.0, -100.0)


def cells_of(values, transform=TILTED, strips=1):
    raster = Raster(np.array(values, dtype=float), transform, FRAME.crs)
    height, width = raster.values.shape
    rows = np.array_split(np.arange(height), strips)
    blocks = (raster.part(slice(one[0], one[-1] + 1), slice(0, width)) for one in rows)
    return raster, populated_cells(blocks, FRAME)


@given(randoms)
def test_each_cell_gets_its_share_and_people_are_conserved(random):
    values = random.exponential(6, (7, 9)) * random.choice([1, 1, 0, np.nan], (7, 9))
    raster, cells = cells_of(values, strips=3)
    size = random.uniform(2, 8)
    households = place_households(cells, size, 1)
    assert len(households) * size + households.people_left_out == pytest.approx(np.nansum(values))
    assert 0 <= households.people_left_out < size
    count = np.zeros(values.shape)
    np.add.at(count, tuple(np.floor(raster.cells(households.xy, FRAME)).astype(int)), 1)
    assert np.abs(count - np.nan_to_num(values) / size).max() < 1


def test_thin_land_keeps_its_people_where_they_live():
    cells = cells_of(np.full((64, 64), 0.2), (0.0, 100.0, 0.0, 0.0, 0.0, -100.0))[1]
    households = place_households(cells, 5, 1)
    assert len(households) == 163
    # One household to 25 cells is one every 500 m.
    assert cKDTree(households.xy).query(cells.xy)[0].max() < 900


def test_the_seed_alone_decides_the_places():
    whole, in_strips = (cells_of(np.full((6, 6), 7), strips=strips)[1] for strips in (1, 3))
    xy = place_households(whole, 5, 1).xy
    assert place_households(in_strips, 5, 1).xy == pytest.approx(xy)
    assert place_households(whole, 5, 2).xy != pytest.approx(xy)


@pytest.mark.parametrize(("people", "message"), [(2, "fewer than one"), (9e8, "clip it")])
def test_too_few_or_too_many_people_are_refused(people, message):
    with pytest.raises(InputError, match=message):
        place_households(cells_of([[people]])[1], 5, 1)
