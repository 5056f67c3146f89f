"""Large inputs for the benchmarks: each is a frame, buildings and substations, in metres."""

import numpy as np
from matplotlib.path import Path

from benchmarks.measure import tiled
from electriplan.core.arrays import apportion
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.shapes import Kind
from support.data import data, places, read_with_ogr, segments


def tiled_gulu(copies, gap_m=2000.0):
    frame, gulu, _ = places("gulu/buildings.shp")
    xy = tiled(gulu, copies, gap_m)
    shifts = xy[:: len(gulu)] - gulu[0]
    substations = segments("gulu/substations.shp", frame, Kind.POINT)[:, 0] + shifts[:, None]
    return frame, xy, substations.reshape(-1, 2)


def dense_town(buildings=64_000):
    """Plots of 20 m with no gap anywhere, and a substation in the middle."""
    across = round(buildings**0.5)
    plots = np.column_stack(np.divmod(np.arange(buildings), across)) - across / 2
    xy = 20 * plots + np.random.default_rng(1).uniform(-6, 6, (buildings, 2))
    return Frame(32.3, 2.8), xy, np.zeros((1, 2))


def zambia(people_a_home=5.0):
    """Homes scattered evenly over each real settlement outline by its population, and a frame."""
    shapes, rows, crs = read_with_ogr(data("zambia/settlements.geojson"))
    frame, generator, homes = places("zambia/settlements.geojson")[0], np.random.default_rng(1), []
    counts = apportion(np.array([row["pop"] for row in rows]) / people_a_home)
    for shape, count in zip(shapes, counts.tolist()):
        parts = getattr(shape, "geoms", [shape])
        rings = [Path(ring.coords) for one in parts for ring in (one.exterior, *one.interiors)]
        low, high = np.reshape(shape.bounds, (2, 2))
        while count:
            tried = generator.uniform(low, high, (2 * count + 10, 2))
            homes.append(tried[sum(ring.contains_points(tried) for ring in rings) % 2 == 1][:count])
            count -= len(homes[-1])
    return frame, frame.to_metres(np.concatenate(homes), crs)
