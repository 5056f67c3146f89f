"""The seven variants of RElect_MGEC on Gulu, in the paper's two demand scenarios."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from scipy.stats import spearmanr

from support.data import data, read_with_ogr
from tools.headless import CleanProfile

from .measure import Figure

_FIELDS = {
    "eps_m": "Eps (m)",
    "groups": "NC",
    "valid": "valid clusters",
    "consumers": "their consumers",
    "lv_m": "their lines (m)",
    "cost_yr": "cost (USD a year)",
    "time_s": "time (s)",
    "rank_sum": "sum of ranks",
}


def run() -> Iterator[Figure]:
    inputs = {"BUILDINGS": data("gulu/buildings.shp"), "SUBSTATIONS": data("gulu/substations.shp")}
    with tempfile.TemporaryDirectory() as folder:
        profile = CleanProfile(Path(folder))
        for demand, title in enumerate(("Uniform demand", "Random demand")):
            table = Path(folder) / f"{demand}.gpkg"
            profile.run("compareclustering", DEMAND=demand, OUTPUT=table, **inputs)
            rows = read_with_ogr(table)[1]
            for row in rows:
                for field, label in _FIELDS.items():
                    if row[field] is not None:
                        yield Figure(f"{title}, {row['variant']}, {label}", row[field])
            valid, cost_yr = ([row[field] for row in rows] for field in ("valid", "cost_yr"))
            correlation = float(spearmanr(valid, cost_yr)[0])
            yield Figure(f"{title}, rank correlation of valid clusters and cost", correlation)
