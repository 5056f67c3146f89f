"""The `loadprofile` algorithm."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError
from ..core.scenario.files import scenario_json
from . import parameters as p
from .base import Algorithm, Group
from .inputs.resources import TABLE_FILES, column_parameters

if TYPE_CHECKING:
    from ..core.demand.ramp.result import Community
    from .job import Job

_CSV = "CSV files (*.csv)"


class LoadProfile(Algorithm):
    ID = "loadprofile"
    TITLE = "Load from appliances (RAMP)"
    GROUP = Group.SUPPLY
    HELP = (
        "Draws a year of load, minute by minute, from a table of users and their appliances in "
        "RAMP's format, or reads a result that RAMP made. The hourly load is what 'Size a hybrid "
        "system' takes, and the scenario has a consumer class for each type of user.\n"
        "Lombardi et al. (2019), doi:10.1016/j.energy.2019.04.097; "
        "Silinto et al. (2025), doi:10.1016/j.mex.2025.103153."
    )

    def declare(self) -> list[Any]:
        minutes = p.output_file("MINUTES", "Load by minute", "The joint load in W.", _CSV)
        minutes.setCreateByDefault(False)
        return [
            p.file(
                "APPLIANCES",
                "Appliance table",
                "A row for each appliance of each type of user, with RAMP's column titles.",
                TABLE_FILES,
            ),
            p.file(
                "RAMP_RESULT",
                "Or a RAMP result (W by minute)",
                "Whole days of load that RAMP made, in place of an appliance table.",
                TABLE_FILES,
            ),
            p.number("SEED", "Seed", "The same seed gives the same load.", 1, whole=True),
            *p.advanced(
                p.number(
                    "DAYS",
                    "Days to draw",
                    "From a Monday. Fewer than 365 are repeated to fill the year.",
                    365,
                    1,
                    365,
                    True,
                ),
                p.number(
                    "USERS",
                    "Users in the RAMP result",
                    "How many users' joint load it holds; the class is that of one of them.",
                    1,
                    1,
                    whole=True,
                ),
                p.scenario_file(),
                *column_parameters("RAMP_RESULT", "RAMP result", "W or kW"),
            ),
            p.output_file(
                "OUTPUT", "Hourly load", "8,760 hours in kW: of all, and of each type.", _CSV
            ),
            p.output_layer("CLASSES", "Types of user", "Energy and peak by type.", p.TABLE),
            p.output_file(
                "SCENARIO_OUT",
                "Scenario with these classes",
                "The given scenario, with a consumer class for each type of user.",
                "Scenario files (*.json)",
            ),
            minutes,
            p.output_number("ENERGY_KWH_DAY", "Mean energy a day (kWh)"),
            p.output_number("PEAK_KW", "Load of the highest minute (kW)"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.report.tables.demand import class_table

        scenario, progress = job.scenario(), job.progress
        community = _community(job)
        energy_kwh_day = float(24 * community.hourly_kw.mean())
        progress.info(
            f"{sum(one.users for one in community.classes):,} users take {energy_kwh_day:,.2f} "
            f"kWh a day, with a peak of {community.peak_kw:,.2f} kW."
        )
        outputs = job.outputs
        outputs.write_text("OUTPUT", community.hourly_csv)
        outputs.write_text("MINUTES", community.minute_csv)
        outputs.write_text(
            "SCENARIO_OUT",
            lambda: scenario_json(replace(scenario, demand=community.as_classes(scenario.demand))),
        )
        outputs.write_layers(
            {"CLASSES": lambda: class_table(community, scenario.demand)}, progress.part(0.95, 1)
        )
        return {"ENERGY_KWH_DAY": energy_kwh_day, "PEAK_KW": community.peak_kw}


def _community(job: Job) -> Community:
    from ..core.demand.ramp.result import Community
    from ..core.demand.ramp.table import read_appliances
    from ..core.inputs.resources import stated
    from ..core.series.loads import read_load_table

    progress = job.progress.part(0, 0.9)
    if job.is_set("APPLIANCES") == job.is_set("RAMP_RESULT"):
        raise InputError("Give either an appliance table or a RAMP result.")
    if job.is_set("APPLIANCES"):
        types = read_appliances(job.table("APPLIANCES"), progress)
        return Community.generated(types, job.integer("DAYS"), job.integer("SEED"), progress)
    if job.outputs.wants("MINUTES"):
        raise InputError("A RAMP result is by minute already; skip the output MINUTES.")
    given = stated(job, "RAMP_RESULT")
    load = read_load_table(job.table("RAMP_RESULT"), progress, given.column, True, given.unit)
    return Community.of_result(Path(job.text("RAMP_RESULT")).stem, job.integer("USERS"), load)
