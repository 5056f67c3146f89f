"""The `sizesystem` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..core.arrays import FloatArray
from ..core.scenario.model import Scenario
from ..core.scenario.options import BATTERY, DIESEL, HYDRO, PV, WIND
from . import parameters as p
from .base import Algorithm, Group
from .inputs.resources import (
    TABLE_FILES,
    column_parameters,
    pv_file,
    weather_column_parameters,
    wind_file,
)
from .reports import write_page

if TYPE_CHECKING:
    from ..core.supply.single import SizedSystem
    from .job import Job

_SWITCHES = {"USE_PV": PV, "USE_BATTERY": BATTERY, "USE_DIESEL": DIESEL}
_NUMBERS = {
    "PV_KW": "PV (kWp)",
    "WIND_KW": "Wind (kW)",
    "HYDRO_KW": "Hydro (kW)",
    "BATTERY_KWH": "Battery (kWh)",
    "DIESEL_KW": "Genset (kW)",
    "INVERTER_KW": "Inverter (kW)",
    "NPC": "Net present cost",
    "LCOE": "Cost of a kWh served",
    "COST_YR": "Cost a year, with unserved energy",
    "RENEWABLE_PCT": "Renewable share (%)",
    "UNSERVED_PCT": "Unserved demand (%)",
    "FUEL_L_YR": "Fuel (litres a year)",
    "CO2_KG_YR": "CO₂ (kg a year)",
    "GAP_PCT": "Gap of the MILP (%)",
}


class SizeSystem(Algorithm):
    ID = "sizesystem"
    TITLE = "Size a hybrid system"
    GROUP = Group.SUPPLY
    HELP = (
        "Finds the least-cost PV, wind, hydro, battery and genset for one hourly load, and gives "
        "their costs and hourly dispatch. Wind and hydro take part where their file is given.\n"
        "The hourly search simulates all 8,760 hours of every design. The MILP optimises typical "
        "days over the years, with a reserve; its design is then simulated in the same way.\n"
        "Silinto et al. (2025), step 3, doi:10.1016/j.mex.2025.103153."
    )

    def declare(self) -> list[Any]:
        return [
            p.file(
                "LOAD",
                "Hourly load (kW)",
                "The first year's: a table of 8,760 or 24 hours from local midnight, a meter's "
                "export, a generated load profile or a RAMP result.",
                TABLE_FILES,
                False,
            ),
            pv_file(),
            wind_file(),
            p.file(
                "HYDRO",
                "Hydro power on offer (kW)",
                "What the river can give, for each hour or each of twelve months.",
                TABLE_FILES,
            ),
            p.scenario_file(),
            p.choice(
                "METHOD",
                "Method",
                "How the sizes are chosen.",
                ("Hourly search", "MILP on typical days"),
                0,
            ),
            p.setting("MAX_UNSERVED", "Most unserved demand", "sizing.max_unserved_pct", True),
            p.setting("MIN_RENEWABLE", "Least renewable share", "sizing.min_renewable_pct", True),
            *p.advanced(
                p.switch("USE_PV", "Allow PV", "Off, the system has no PV.", True),
                p.switch("USE_BATTERY", "Allow a battery", "Off, the system has none.", True),
                p.switch("USE_DIESEL", "Allow a genset", "Off, the system has none.", True),
                p.number(
                    "LATITUDE",
                    "Latitude (°)",
                    "For the modelled sun, where no PV file is given. South is negative.",
                    0,
                    -66,
                    66,
                ),
                p.setting("TIME_LIMIT", "Time limit of the MILP", "milp.time_limit_s", True),
                *column_parameters("LOAD", "load", "kW, W, kWh, Wh or kVA"),
                p.number("POWER_FACTOR", "Power factor", "For a load in VA or kVA.", None, 0.1, 1),
                p.number(
                    "LOAD_STEP",
                    "Time step of the load (minutes)",
                    "For a table without times. Unset, it follows from the number of rows.",
                    None,
                    1,
                    60,
                    True,
                ),
                p.number(
                    "LOAD_UTC_OFFSET",
                    "Local time less UTC (hours)",
                    "For a load whose times are in UTC: 3 in East Africa, for example.",
                    None,
                    -12,
                    14,
                ),
                *weather_column_parameters(),
                *column_parameters("HYDRO", "hydro file", "kW or MW"),
            ),
            p.output_layer("DISPATCH", "Dispatch", "Each hour of the first year.", p.TABLE),
            p.output_layer("COMPONENTS", "Components", "Sizes and present costs.", p.TABLE),
            p.output_file("REPORT", "Report", "The costs, and plots of two weeks."),
            *(p.output_number(name, label) for name, label in _NUMBERS.items()),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.report.pages.system import component_table, system_report
        from ..core.report.tables.options import dispatch_table
        from ..core.supply.single import Method, size_system

        scenario, progress = job.scenario(), job.progress
        sized = size_system(
            _load(job),
            _pv(job, scenario),
            _wind(job, scenario),
            _hydro(job),
            scenario,
            Method(job.choice("METHOD")),
            (WIND, HYDRO, *(part for name, part in _SWITCHES.items() if job.switch(name))),
            progress.part(0.05, 0.9),
        )
        numbers = _numbers(sized)
        for name, value in numbers.items():
            if value is not None:
                progress.info(f"{_NUMBERS[name]}: {value:,.{3 if value < 1000 else 0}f}")
        tables = {
            "DISPATCH": lambda: dispatch_table(sized.dispatch),
            "COMPONENTS": lambda: component_table(sized),
        }
        job.outputs.write_layers(tables, progress.part(0.9, 1))
        write_page(job, lambda: system_report(sized, job.warnings))
        return numbers


def _load(job: Job) -> FloatArray:
    from ..core.inputs.resources import stated
    from ..core.series.loads import read_load_table

    given = stated(job, "LOAD")
    factor, step_min, offset_h = (
        job.number(name) if job.is_set(name) else None
        for name in ("POWER_FACTOR", "LOAD_STEP", "LOAD_UTC_OFFSET")
    )
    return read_load_table(
        job.table("LOAD"),
        job.progress.part(0, 0),
        given.column,
        unit=given.unit,
        power_factor=factor,
        step_min=step_min,
        utc_offset_h=offset_h,
    ).hourly_kw


def _hydro(job: Job) -> FloatArray | None:
    from ..core.inputs.resources import stated
    from ..core.supply.series import read_hydro

    if not job.is_set("HYDRO"):
        return None
    return read_hydro(job.table("HYDRO"), job.progress.part(0, 0), stated(job, "HYDRO"))


def _pv(job: Job, scenario: Scenario) -> FloatArray | None:
    from ..core.inputs.resources import stated
    from ..core.supply.resources.sun import modelled_pv
    from ..core.supply.series import read_pv

    if not job.switch("USE_PV"):
        return None
    if job.is_set("PV"):
        return read_pv(
            job.table("PV"), scenario.solar, job.progress.part(0, 0), stated=stated(job, "PV")
        )
    job.progress.warn(
        f"No PV file is given, so the sun is modelled for latitude {job.number('LATITUDE'):g}° "
        f"and {scenario.solar.irradiation_kwh_m2_yr:,.0f} kWh/m² a year."
    )
    return modelled_pv(job.number("LATITUDE"), scenario.solar)


def _wind(job: Job, scenario: Scenario) -> FloatArray | None:
    from ..core.inputs.resources import stated
    from ..core.supply.resources.wind import modelled_wind
    from ..core.supply.series import read_wind

    wind = scenario.wind
    if job.is_set("WIND"):
        return read_wind(
            job.table("WIND"), wind, job.progress.part(0, 0), stated=stated(job, "WIND")
        )
    return modelled_wind(wind.mean_speed_m_s, wind) if wind.mean_speed_m_s else None


def _numbers(sized: SizedSystem) -> dict[str, float | None]:
    systems = sized.systems
    values = (
        *systems.sizes,
        systems.inverter_kw,
        sized.npc,
        sized.lcoe,
        systems.cost_yr,
        sized.renewable_pct,
        sized.unserved_pct,
        systems.fuel_l_yr,
        systems.co2_kg_yr,
    )
    gap_pct = sized.milp.gap_pct if sized.milp else None
    return dict(zip(_NUMBERS, (*map(float, values), gap_pct)))
