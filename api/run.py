"""`electriplan.plan`."""

from __future__ import annotations

import inspect
import math
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from typing import Any, Callable, Union

from ..core.inputs.areas import with_areas
from ..core.inputs.homes import read_homes
from ..core.inputs.study import open_work, read_study
from ..core.plan.pipeline import make_plan
from ..core.progress import SILENT, Stage
from ..core.report.field_check import warn_of_unusual_figures
from ..core.report.tables.survey import survey
from ..core.scenario.model import Scenario
from .arguments import Arguments
from .result import Result
from .terminal import Terminal

File = Union[str, PathLike[str], None]
Layer = Any
"""A path, a GeoDataFrame, a table with coordinates, or an array of longitudes and latitudes."""
_PACKAGE = __name__.rsplit(".", 2)[0]


class ElectriplanWarning(UserWarning):
    """Something in the inputs or the plan that a planner should look at."""


def plan(
    buildings: Layer = None,
    *,
    grid: Layer = None,
    substations: Layer = None,
    barriers: Layer = None,
    roads: Layer = None,
    scenario: Scenario | Mapping[str, Any] | File = None,
    method: str | int = "least_cost",
    power_field: str = "",
    energy_field: str = "",
    class_field: str = "",
    roof_field: str = "",
    class_by_roof: bool = False,
    region_field: str = "",
    capacity_field: str = "",
    substation_cost_field: str = "",
    substation_cost_unit: float = 1.0,
    exists_field: str = "",
    transformers: Layer = None,
    kva_field: str = "",
    spare_field: str = "",
    existing_lv: Layer = None,
    customers: Layer = None,
    connected_field: str = "",
    existing_minigrids: Layer = None,
    institutions: Layer = None,
    institution_class_field: str = "",
    institution_power_field: str = "",
    institution_energy_field: str = "",
    population: File = None,
    cost_surface: File = None,
    pv: File = None,
    pv_column: str = "",
    pv_unit: str = "",
    wind: File = None,
    wind_column: str = "",
    wind_unit: str = "",
    irradiation: File = None,
    wind_speed: File = None,
    hydro_sites: Layer = None,
    travel_time: File = None,
    crs: Any = None,
    x_column: str = "",
    y_column: str = "",
    scheduler: str = "",
    work_folder: File = None,
    progress: bool = False,
    areas: Layer = None,
    area_name_field: str = "",
    targets: str | Mapping[int, float] = "",
    budget: float | Sequence[float] | None = None,
    first_year: int | None = None,
    priority: str = "",
    population_growth: float | None = None,
    workers: int | None = None,
    project_name: str = "",
) -> Result:
    """Decide who gets the grid, a mini-grid or a stand-alone system, and design and price each.

    The arguments are the parameters of the `plan` algorithm in lower case, and docs/python.md
    describes them all. A layer is a path, a GeoDataFrame, a table with coordinate columns, or for
    points an array of longitudes and latitudes.

    Args:
        buildings: Points or footprints, one for each consumer. Or give a `population` raster.
        grid: MV lines that can be tapped anywhere. Like `barriers` and `roads`, it may be a list.
        substations: Points where new MV lines can start.
        barriers: Lines or polygons that no power line may touch.
        roads: Lines that LV networks follow where that costs little more.
        transformers: Existing MV/LV transformers, which connect more homes where they have room.
        customers: Points of those who have power already. Or name a `connected_field`.
        institutions: Schools, clinics and businesses, which join the buildings.
        scenario: A file, a `Scenario`, or settings by key, as {"diesel.fuel_cost_l": 1.8}.
        method: "least_cost" or "relect_mgec".
        areas: Polygons to total the plan by.
        targets: Percent with power by year, as "2028:60, 2030:100" or {2028: 60, 2030: 100}.
        budget: The most to invest in a year, or a list by year whose last value repeats.
        project_name: What the report calls the study.
        crs: That of arrays, tables and layers that have none. Degrees on WGS 84 need none.
        workers: The most processes that solve a large study's parts. By default, one a core.
        progress: Whether to show a bar and the log on standard error.

    Raises:
        InputError: An input cannot be used. Doubtful ones give an `ElectriplanWarning`.
    """
    values, terminal = dict(locals()), Terminal(sys.stderr, _warn)
    shown = terminal.progress if progress else replace(SILENT, warn=terminal.progress.warn)
    try:
        with planned(Arguments(values, shown), terminal.warnings) as result:
            shown.step(1)
            return result
    finally:
        terminal.clear()


@contextmanager
def planned(
    given: Arguments,
    warned: Sequence[str],
    before_work: Callable[[], object] = object,
) -> Iterator[Result]:
    """The plan. Its finished parts are kept until the `with` block has ended well.

    `warned` gathers the warnings of the progress. `before_work` is called once all is read.
    """
    method, scenario, progress = given.method(), given.scenario(), given.progress
    homes = read_homes(given, scenario, progress.stage(Stage.READING).part(0, 0.05))
    study = with_areas(given, homes, read_study(given, homes, scenario))
    before_work()
    with open_work(given, homes) as work:
        made = make_plan(study, scenario, method, progress.part(0.05, 0.97), work)
        survey(made, work.runner, progress.part(0.97, 1))
        warn_of_unusual_figures(made, progress)
        workers = math.ceil(given.number("WORKERS")) if given.is_set("WORKERS") else 0
        yield Result(made, given.output_crs, homes.buildings, warned, given.files, workers)


def _warn(message: str) -> None:
    """Warn at the caller's own line, however deep in the package this is."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith((f"{_PACKAGE}.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ElectriplanWarning, stacklevel=level)
