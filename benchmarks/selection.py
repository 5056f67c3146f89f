"""Grid selection: Zambia's figures, the gaps to the MILP, voltages, and growth in time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from electriplan.core.grid.extend import Selection, extend_grid
from electriplan.core.grid.routing.grouping import Grouping
from electriplan.core.grid.routing.router import make_router
from electriplan.core.grid.villages import Villages, VillageSupply, supply_villages
from electriplan.core.report.tables.lines import mv_table
from electriplan.core.scenario.files import changed
from electriplan.core.scenario.model import Scenario
from support.grid import leona, pandapower_drops_pct, zambia
from support.grid_studies import GROUNDS, full_substations, zambian_transformers

from .measure import Figure, timed

_SAMPLES = 12
_FULL_CASES = 30
_FIRST_SEED = 5000


def run() -> Iterator[Figure]:
    yield from _zambia()
    yield from _gaps()
    yield from _full_substations()
    yield from _enumerated()
    yield from _country()
    small_s, _ = timed(lambda: _extend(600), 2)
    tenth_s, _ = timed(lambda: _extend(4000))
    whole_s, _ = timed(lambda: _extend(40_000))
    yield Figure("Sound extensions for 600 transformers", small_s, "s")
    yield Figure("For 40,000", whole_s, "s")
    yield Figure("Against a tenth of them", whole_s / tenth_s, "times", at_most=15)


def _supply(case: Any, kwh_person: float, selection: Selection, **grid: Any) -> VillageSupply:
    frame, xy, people, sources = case
    settings = {
        "finance": {"years": 40, "defaults": "format_1"},
        "grid": {"electrical_limits": False, **grid},
    }
    router = make_router(xy, sources, plane=frame.plane, grouping=Grouping())
    villages = Villages(people * kwh_person, np.full(len(xy), 0.2), people)
    return supply_villages(router, villages, changed(Scenario(), settings), selection)


def _zambia() -> Iterator[Figure]:
    case, least = zambia(), Selection.LEAST_COST
    designed = _supply(case, 50, least, electrical_limits=True)
    for name, supply, most in (
        ("connect all", _supply(case, 50, Selection.CONNECT_ALL), np.inf),
        ("published iteration", _supply(case, 50, Selection.PUBLISHED), np.inf),
        ("best subtree, routed again", _supply(case, 50, least, local_search=False), np.inf),
        ("least cost", _supply(case, 50, least), 1087),
        ("least cost within the limits", designed, np.inf),
    ):
        lines = supply.extensions
        yield Figure(f"Zambia, {name}, villages", lines.served.sum())
        yield Figure(f"Zambia, {name}, lines", lines.network.length_m.sum() / 1000, "km")
        yield Figure(f"Zambia, {name}, cost", supply.cost_npv.sum() / 1e6, "million", at_most=most)

    table, works = mv_table(designed.design), designed.design.works
    names = [column.name for column in table.columns]
    rows = [dict(zip(names, row)) for row in zip(*(column.cells() for column in table.columns))]
    load_kw = works.extensions.at_nodes(works.peak_kw)[works.extensions.network.has_line]
    error = np.abs(pandapower_drops_pct(rows, load_kw.tolist(), 33) - table["drop_pct"]).max()
    yield Figure("Zambia, largest drop", table["drop_pct"].max(), "%", at_most=5)
    yield Figure("Largest difference from pandapower", 1e4 * error, "ppm of nominal", at_most=1000)


def _gaps() -> Iterator[Figure]:
    def gap_pct(case: Any, kwh_person: float, **grid: Any) -> float:
        bound = _supply(case, kwh_person, Selection.MILP, milp_time_s=10, **grid).bound_npv
        cost = _supply(case, kwh_person, Selection.LEAST_COST, **grid).cost_npv.sum()
        return float(100 * (cost / bound - 1))

    for kwh_person in (50, 300):
        label = f"Leona at {kwh_person} kWh a person, above the MILP's bound"
        yield Figure(label, gap_pct(leona(), kwh_person), "%", at_most=1)
    limited = gap_pct(leona(), 300, electrical_limits=True)
    yield Figure("The same within the limits", limited, "%", at_most=1)
    frame, xy, people, sources = zambia()
    generator, gaps = np.random.default_rng(2026), []
    for sample in range(_SAMPLES):
        # Most are districts, where villages can share lines; the others span the country.
        at = np.argsort(np.hypot(*(xy - xy[generator.integers(len(xy))]).T))[:100]
        at = at if sample % 4 else generator.choice(len(xy), 100, replace=False)
        gaps += [gap_pct((frame, xy[at], people[at], sources), kwh) for kwh in (50, 300)]
    yield Figure(f"{len(gaps)} Zambian samples, mean above the bound", float(np.mean(gaps)), "%")
    yield Figure("The worst of them", max(gaps), "%", at_most=1)


def _full_substations() -> Iterator[Figure]:
    """Districts of 10 to 100 villages, whose 2 to 6 substations feed 25% to 110% of the peak."""
    missed_pct, proven = [], 0
    for seed in range(_FIRST_SEED, _FIRST_SEED + _FULL_CASES):
        generator = np.random.default_rng(seed)
        study = full_substations(
            seed,
            villages=generator.choice([10, 15, 25, 50, 100]),
            substations=generator.integers(2, 7),
            supply=generator.uniform(0.25, 1.1),
            ground=GROUNDS[seed % len(GROUNDS)],
            electrical_limits=seed % 4 == 0,
        )
        found_yr = study.net_saving_yr(study.design())
        optimal = study.design(Selection.MILP, milp_time_s=20)
        best_yr = study.net_saving_yr(optimal)
        missed_pct.append(100 * (1 - found_yr / best_yr) if best_yr else 0.0)
        proven += found_yr >= 0.98 * optimal.bound_yr
    label = f"{_FULL_CASES} districts with full substations, the MILP's net saving missed"
    yield Figure(f"{label}, mean", float(np.mean(missed_pct)), "%")
    yield Figure("The worst of them", max(missed_pct), "%", at_most=2)
    yield Figure("Those that its bound proves to be within 2%", proven)


def _enumerated() -> Iterator[Figure]:
    """The MILP seldom closes its gap on full substations, so a dozen villages are enumerated."""
    missed_pct = []
    for seed in range(_FIRST_SEED, _FIRST_SEED + _FULL_CASES):
        generator, ground = np.random.default_rng(seed), GROUNDS[seed % len(GROUNDS)]
        substations, supply = generator.integers(2, 6), generator.uniform(0.4, 1.1)
        study = full_substations(seed, 12, substations, supply, ground)
        if best_yr := study.enumerated_saving_yr():
            missed_pct.append(max(100 * (1 - study.net_saving_yr(study.design()) / best_yr), 0))
    label = f"{len(missed_pct)} districts of 12 villages, the enumerated net saving missed"
    yield Figure(f"{label}, mean", float(np.mean(missed_pct)), "%")
    yield Figure("The worst of them", max(missed_pct), "%", at_most=2)


def _country() -> Iterator[Figure]:
    study = zambian_transformers()
    label = f"{len(study.xy):,} transformers for Zambia's homes"
    rough_s, rough = timed(lambda: study.design(local_search=False))
    whole_s, design = timed(study.design)
    gain = study.net_saving_yr(design) / study.net_saving_yr(rough) - 1
    yield Figure(f"{label}, without the local search", rough_s, "s")
    yield Figure("With it", whole_s, "s")
    yield Figure("What it adds to the net saving", 100 * gain, "%", at_least=0)


def _extend(places: int) -> None:
    """Transformers in districts, with a source for every 600, so that the voltage binds."""
    generator, span_m = np.random.default_rng(1), 1200 * places**0.5
    districts = generator.uniform(0, span_m, (places // 30, 2))
    xy = districts[generator.integers(len(districts), size=places)]
    xy = xy + generator.normal(0, 2000, xy.shape)
    sources = generator.uniform(0, span_m, (max(3, places // 600), 1, 2)).repeat(2, axis=1)
    peak_kw = generator.lognormal(1.8, 0.8, places)
    router = make_router(xy, sources)
    extend_grid(router, 650 * peak_kw - 1000, peak_kw, 2600 * peak_kw, Scenario())
