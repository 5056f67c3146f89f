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
    savings_pct = []
    for kits in (False, True):
        for figures in cases(kits):
            yield from figures
            savings_pct.append(figures[-1].value)
    yield Figure("Least cost's saving in the base case", savings_pct[0], "%", at_least=6.16)
    yield Figure("Least cost's best saving", max(savings_pct), "%", at_least=10)
    split = changed(load_scenario(preset_files()["Cajamarca"]), {"lv": {"split_to_save": True}})
    study = _gulu(split)
    plan = OffgridPlanner(study, study_offer(study, split)).plan(OffgridMethod.TRADITIONAL)
    yield Figure("Base case, split where that saves: Traditional", plan.total_cost_yr, "a year")


def _gulu(scenario: Scenario) -> Study:
    frame, xy, _ = places("gulu/buildings.shp")
    return Study(frame, Consumers.with_defaults(xy, scenario.demand))


def cases(kits: bool) -> Iterator[list[Figure]]:
    """For each least size, the three costs and the two savings."""
    preset, layers = load_scenario(preset_files()["Cajamarca"]), None
    study = _gulu(preset)
    for size in _LEAST_SIZES:
        changes = {"options": {"solar_kit": kits}, "minigrid": {"min_consumers": size}}
        planner = OffgridPlanner(study, study_offer(study, changed(preset, changes)))
        planner.layers = layers
        cost_yr = {method: planner.plan(method).total_cost_yr for method in OffgridMethod}
        layers, case = planner.layers, f"{'Kits' if kits else 'No kits'}, least size {size}"
        traditional_yr = cost_yr[OffgridMethod.TRADITIONAL]
        yield [
            *(Figure(f"{case}: {METHOD_TITLES[one]}", cost_yr[one], "a year") for one in cost_yr),
            *(
                Figure(f"{case}: {title} saves", 100 * (1 - cost_yr[one] / traditional_yr), "%")
                for one, title in reversed(list(zip(OffgridMethod, METHOD_TITLES[:2])))
            ),
        ]
