"""A synthetic district to try the plugin on: villages on roads, a river, a grid line and wards."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .arrays import FloatArray
from .geometry.frame import Frame

# An arbitrary place at a latitude typical of rural electrification. Nothing real is shown.
_FRAME = Frame(24.0, -12.0)
_ROAD_ENDS_KM = [
    [(-9, -4), (-3, -2), (2, -1.5), (9, 1)],
    [(-3, -2), (-4, 2), (-2, 6)],
    [(2, -1.5), (0.5, -6)],
    [(6, 0), (7, 5.5)],
]
_RIVER_KM = [(1, 7), (3.5, 2), (4, -2), (6, -7)]
# Each village's road, how far along it, and its number of homes.
_VILLAGES = [
    (0, 0.1, 130), (0, 0.33, 320), (0, 0.6, 170), (0, 0.92, 240), (1, 0.45, 90),
    (1, 0.95, 150), (2, 0.9, 35), (3, 0.9, 190), (3, 0.4, 25),
]  # fmt: skip
_FARMS = 140
_WARDS_KM = {
    "North": [(-9.5, 0), (1, 1), (0, 7), (-9.5, 7)],
    "South": [(-9.5, -7), (5, -7), (3.5, -2), (1, 1), (-9.5, 0)],
    "East": [(5, -7), (9.5, -7), (9.5, 7), (0, 7), (1, 1), (3.5, -2)],
}


@dataclass(frozen=True)
class Sample:
    """The district, in metres."""

    buildings: FloatArray
    power_w: FloatArray
    roads: list[FloatArray]
    river: FloatArray
    grid: FloatArray


def make_sample(seed: int = 1) -> Sample:
    generator = np.random.RandomState(seed)
    roads = [_winding(corners, 120, generator) for corners in _ROAD_ENDS_KM]
    for track in roads[1:]:
        track += roads[0][cKDTree(roads[0]).query(track[0])[1]] - track[0]
    river = _winding(_RIVER_KM, 350, generator)
    places = [generator.uniform([-9000, -6500], [9000, 6500], (_FARMS, 2))]
    for road, along, homes in _VILLAGES:
        # Homes stand in compounds of a few, strung along the road and thinning away from it.
        compounds = homes // 3
        steps = len(roads[road]) - 1
        at = np.clip(along * steps + generator.normal(0, homes**0.5, compounds), 0, steps).astype(
            int
        )
        yards = roads[road][at] + generator.laplace(0, 25 + 2 * homes**0.5, (compounds, 2))
        places.append(
            yards[generator.randint(compounds, size=homes)] + generator.normal(0, 11, (homes, 2))
        )
    xy = np.concatenate(places)
    xy = xy[cKDTree(river).query(xy)[0] > 60]
    power_w = generator.choice([100.0, 200.0, 800.0], len(xy), p=[0.75, 0.21, 0.04])
    grid = roads[0][: len(roads[0]) // 4 : 25] + np.array([0.0, -450.0])
    return Sample(xy, power_w, roads, river, grid)


def write_sample(folder: Path, seed: int = 1) -> dict[str, Path]:
    """Write the layers as GeoJSON, and return the path of each by name."""
    sample = make_sample(seed)

    def features(kind: str, shapes: list[FloatArray], rows: list[dict[str, Any]]) -> list[Any]:
        return [
            {
                "type": "Feature",
                "properties": {**row, "origin": "synthetic"},
                "geometry": {"type": kind, "coordinates": shape.round(7).tolist()},
            }
            for shape, row in zip(shapes, rows)
        ]

    def lines(*paths: FloatArray) -> list[Any]:
        degrees = [_FRAME.from_metres(path, "EPSG:4326") for path in paths]
        return features("LineString", degrees, [{}] * len(paths))

    points = list(_FRAME.from_metres(sample.buildings, "EPSG:4326"))
    rings = [np.array([*corners, corners[0]]) * 1000.0 for corners in _WARDS_KM.values()]
    wards = [_FRAME.from_metres(ring, "EPSG:4326")[None] for ring in rings]
    layers = {
        "buildings": features("Point", points, [{"demand_w": w} for w in sample.power_w.tolist()]),
        "roads": lines(*sample.roads),
        "river": lines(sample.river),
        "grid": lines(sample.grid),
        "wards": features("Polygon", wards, [{"name": name} for name in _WARDS_KM]),
    }
    folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / f"synthetic_{name}.geojson" for name in layers}
    for name, path in paths.items():
        collection = {"type": "FeatureCollection", "name": path.stem, "features": layers[name]}
        path.write_text(json.dumps(collection), encoding="utf-8")
    return paths


def _winding(corners_km: Any, sway_m: float, generator: np.random.RandomState) -> FloatArray:
    """A path through the corners that sways to both sides, with a vertex about every 20 m."""
    corners = np.array(corners_km) * 1000.0
    reached_m = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
    along_m = np.arange(0, reached_m[-1], 20.0)
    path = np.column_stack([np.interp(along_m, reached_m, axis) for axis in corners.T])
    for wave_m in (900.0, 350.0):
        phase = along_m[:, None] / wave_m + generator.uniform(0, 2 * np.pi, 2)
        path += sway_m * wave_m / 900 * np.sin(phase)
    return path
