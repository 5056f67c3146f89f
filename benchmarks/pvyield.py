"""PV output from the PVGIS files, against pvlib with the same models."""

from collections.abc import Iterator

from reference.resources import PVGIS, pv_gaps_pct

from .measure import Figure


def run() -> Iterator[Figure]:
    for name in PVGIS:
        yearly, hourly = pv_gaps_pct(name)
        yield Figure(f"{name}: gap in yearly yield", yearly, "%", at_most=3)
        yield Figure(f"{name}: summed hourly gaps, of the yield", hourly, "%")
