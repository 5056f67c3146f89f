import numpy as np
import pytest
from hypothesis import given, settings
from shapely.geometry import LineString

from electriplan.core.geometry.barriers import NO_BARRIERS
from electriplan.core.geometry.plane import FLAT
from electriplan.core.grid.interconnection import interconnect
from electriplan.core.grid.terrain.ground import Ground
from support.grid import scenario_with
from support.places import hamlets, randoms, river_and_reserve


def generation_yr(loads):
    return 5000 + 2000 * loads[:, 0] ** 0.8


def pooled(xy, peak_kw, barriers=NO_BARRIERS, eligible=True, **grid):
    xy, peak_kw = np.array(xy, dtype=float).reshape(-1, 2), np.array(peak_kw, dtype=float)
    return interconnect(
        xy,
        Ground(barriers, FLAT),
        np.ones(len(xy), dtype=bool) & eligible,
        peak_kw[:, None],
        generation_yr,
        peak_kw,
        2600 * peak_kw,
        scenario_with(**grid),
    )


def test_near_minigrids_share_the_site_of_the_largest():
    xy, peak_kw = [[0, 0], [800, 0], [30_000, 0], [0, 100]], [10, 40, 20, 5]
    pools = pooled(xy, peak_kw, eligible=np.array([True, True, True, False]))
    assert pools.label.tolist() == [0, 0, -1, -1]
    assert pools.host.tolist() == [1]
    assert pools.links.investment == pytest.approx([0.8 * 25_000 + 2 * 9000])
    assert not len(pooled(xy, peak_kw, link_terminal_cost=1e6))
    assert not len(pooled(xy[:2], peak_kw[:2], max_extension_km=0.5))
    assert not len(pooled([], []))


@settings(max_examples=15)
@given(randoms)
def test_every_pool_pays_is_sound_and_touches_no_barrier(random):
    barriers, shapes = river_and_reserve(random, 20_000)
    xy, peak_kw = hamlets(random, 50, 20_000), random.lognormal(3.5, 1, 50)
    xy[0] = xy[1]
    pools = pooled(xy, peak_kw, barriers, voltage_kv=3.3)
    inside = pools.label >= 0
    assert (pools.saving_yr[inside] > 0).all()
    together = generation_yr(pools.loads).sum() + pools.links.cost_yr.sum()
    apart = generation_yr(peak_kw[inside, None]).sum()
    assert pools.saving_yr.sum() == pytest.approx(apart - together)
    assert pools.to_places(pools.links.investment).sum() == pytest.approx(
        pools.works.lines.investment.sum() + 9000 * inside.sum()
    )
    assert pools.works.electrics.flow.drop_pct.max(initial=0) <= 5
    for segment in pools.works.extensions.network.segments:
        assert not any(LineString(segment).intersects(shape) for shape in shapes)
