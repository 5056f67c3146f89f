"""Tables 8 and 9 of the enhanced off-grid clustering paper, on Gulu at the Cajamarca preset."""

from collections.abc import Iterator

from electriplan.core.demand.consumers import Consumers
from electriplan.core.plan.model import Study
from electriplan.core.plan.offgrid.run import OffgridMethod, OffgridPlanner
from electriplan.core.plan.run import study_offer
from electriplan.core.report.offgrid_report import METHOD_TITLES
from electriplan.core.scenario.files import changed, load_scenario
from electriplan.core.scenario.model import Scenario
from electriplan.core.scenario.presets import preset_files
from support.data import places

from .measure import Figure

_LEAST_SIZES = (5, 10, 15, 25, 50)


def run() -> Iterator[Figure]:
    preset, savings_pct = load_scenario(preset_files()["Cajamarca"]), []
    for title, kits in (("No kits", False), ("Kits", True)):
        for figures in _cases(title, changed(preset, {"options": {"solar_kit": kits}})):
            yield from figures
            savings_pct.append(figures[-1].value)
    yield Figure("Least cost's saving in the base case", savings_pct[0], "%", at_least=6.16)
    yield Figure("Least cost's best saving", max(savings_pct), "%", at_least=10)
    yield from causes(preset)


def causes(preset: Scenario) -> Iterator[Figure]:
    """What the saving hangs on: oversized networks, and how sparse the consumers are."""
    split = changed(preset, {"lv": {"split_to_save": True}})
    study = _gulu(split)
    plan = OffgridPlanner(study, study_offer(study, split)).plan(OffgridMethod.TRADITIONAL)
    yield Figure("Base case, split where that saves: Traditional", plan.total_cost_yr, "a year")
    for figures in _cases("Every fourth building", preset, (5, 50), every=4):
        yield from figures


def _gulu(scenario: Scenario, every: int = 1) -> Study:
    frame, xy, _ = places("gulu/buildings.shp")
    return Study(frame, Consumers.with_defaults(xy[::every], scenario.demand))


def _cases(
    title: str, scenario: Scenario, sizes: tuple[int, ...] = _LEAST_SIZES, every: int = 1
) -> Iterator[list[Figure]]:
    """For each least size, the three costs and the two savings. The hierarchy is shared."""
    study, layers = _gulu(scenario, every), None
    for size in sizes:
        offer = study_offer(study, changed(scenario, {"minigrid": {"min_consumers": size}}))
        planner = OffgridPlanner(study, offer)
        planner.layers = layers
        costs_yr = [planner.plan(method).total_cost_yr for method in OffgridMethod]
        layers = planner.layers
        names = [f"{title}, least size {size}: {method}" for method in METHOD_TITLES]
        yield [Figure(name, cost_yr, "a year") for name, cost_yr in zip(names, costs_yr)] + [
            Figure(f"{names[at]} saves", 100 * (1 - costs_yr[at] / costs_yr[-1]), "%")
            for at in (OffgridMethod.ENHANCED, OffgridMethod.LEAST_COST)
        ]
