"""The `gridrouting` algorithm."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..core.choices import GROUP_DISTANCE_M, LINKAGES
from ..core.errors import InputError
from ..core.scenario.finance import Finance
from ..core.scenario.keys import with_settings
from ..core.scenario.model import Scenario
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .inputs import grid as grid_inputs
from .inputs.villages import demand_parameters, minigrid_parameters, read_villages
from .reports import write_page

if TYPE_CHECKING:
    from .job import Job

_SELECTIONS = ("Least cost", "Published iteration", "Connect all", "MILP")
_LIMITS = ("Automatic", "On", "Off")
_PAPER_YEARS = 40
_OWN_DEFAULTS = (
    ("ENERGY_COST", "grid.energy_cost_kwh", 0.08),
    ("DISCOUNT_RATE", "finance.discount_rate_pct", 8.0),
)
"""Without a scenario file. The price is the paper's, which stands for all costs upstream."""


class GridRouting(Algorithm):
    ID = "gridrouting"
    TITLE = "Route the grid and allocate its cost"
    GROUP = Group.GRID
    HELP = (
        "Draws MV lines from the existing grid to villages, straight or over a cost surface, "
        "shares each line's cost among the villages that it feeds, and keeps the connections that "
        "beat a mini-grid. With the electrical limits on, it sizes the conductors and repairs "
        "what breaks a limit. It ranks lines and mini-grids into a build order. Without a "
        "scenario file, grid energy costs 0.08 a kWh and the discount rate is 8%.\n"
        "Ceccato et al. (2025), doi:10.3390/en18071784; Silinto et al. (2025), "
        "doi:10.1016/j.mex.2025.103153."
    )

    def declare(self) -> list[Any]:
        return [
            p.layer("VILLAGES", "Villages", "Points or outlines, in any CRS.", p.PLACES, False),
            p.field(
                "POPULATION_FIELD",
                "Population field",
                "People in each village. Unset, a field named pop or population is used.",
                "VILLAGES",
            ),
            *grid_inputs.grid_parameters(),
            shared.barriers(),
            shared.cost_surface(),
            p.scenario_file(),
            *_prices(),
            p.choice(
                "SELECTION",
                "Selection",
                "How the villages that join the grid are chosen. The MILP proves how near the "
                "least cost a plan is, for up to a few hundred villages.",
                _SELECTIONS,
                0,
            ),
            p.choice(
                "LIMITS",
                "Electrical limits",
                "Size conductors, count losses, and keep voltage drop and loading within limits. "
                "Automatic follows the scenario file; without one they are off, unless an MV "
                "voltage or drop is given.",
                _LIMITS,
                0,
            ),
            *grid_inputs.rule_parameters(),
            *p.advanced(*demand_parameters(), *_method(), *minigrid_parameters()),
            *_outputs(),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.grid.extend import Selection
        from ..core.grid.routing.grouping import Grouping
        from ..core.grid.routing.router import make_router
        from ..core.grid.selection.milp import check_milp
        from ..core.grid.villages import supply_villages
        from ..core.inputs.grid import read_grid
        from ..core.inputs.study import read_surface
        from ..core.report.pages.routing import routing_report
        from ..core.report.tables import villages as tables
        from ..core.report.tables.lines import mv_table, substation_table
        from .inputs.extents import passed_on, read_extents

        scenario, progress = _scenario(job), job.progress
        selection = Selection(job.choice("SELECTION"))
        places = job.places("VILLAGES", progress.part(0, 0.1))
        barriers = job.barriers("BARRIERS", places.frame)
        extents = read_extents(job, "VILLAGES", places).clear_of(barriers)
        if selection is Selection.MILP:
            check_milp(len(extents.xy), scenario.grid)
        frame = places.frame
        sources, substations = read_grid(job, frame, scenario)
        if not len(sources):
            raise InputError("There is no grid to extend; give grid lines, substations or both.")
        villages = read_villages(job, places, scenario, extents)
        router = make_router(
            extents.xy,
            sources,
            barriers,
            frame.plane,
            read_surface(job, "COST_SURFACE", frame),
            Grouping(job.number("GROUP_DISTANCE"), LINKAGES[job.choice("LINKAGE")]),
            progress.part(0.1, 0.25),
        )
        link = job.switch("INTERCONNECT")
        supply = supply_villages(
            router,
            villages,
            scenario,
            selection,
            substations,
            link,
            progress.part(0.25, 0.85),
            extents,
        )
        for line in tables.summary(supply):
            progress.info(line)
        title = _SELECTIONS[selection]
        write_page(
            job,
            lambda: routing_report(router, villages, supply, scenario, title, job.warnings),
        )
        layers = {
            "OUTPUT": lambda: tables.village_table(extents.xy, supply).with_columns(
                tables.part_column(extents)
            ),
            "MV_LINES": lambda: mv_table(supply.design, supply.order),
            "ALLOCATION": lambda: tables.allocation_table(supply),
            "SUBSTATION_LOADS": lambda: substation_table(supply.design.works, substations),
            "LINKS": lambda: tables.link_table(supply),
        }
        passed = {"OUTPUT": passed_on(places, extents)}
        job.outputs.write_layers(layers, progress.part(0.85, 1), passed)
        return {
            "TOTAL_NPV": float(supply.cost_npv.sum()),
            "GRID_NPV": float(supply.cost_npv[supply.extensions.served].sum()),
            "BOUND_NPV": supply.bound_npv,
            "GAP_PCT": supply.gap_pct,
        }


def _prices() -> list[Any]:
    return [
        p.number(
            "KWH_PER_PERSON", "Energy a person (kWh/yr)", "Yearly demand of each inhabitant.", 300
        ),
        p.setting("LINE_COST", "MV line cost", "grid.line_cost_km", True),
        p.setting("ENERGY_COST", "Grid energy cost", "grid.energy_cost_kwh", True),
        p.number(
            "MINIGRID_LCOE",
            "Mini-grid LCOE (currency/kWh)",
            "What the grid must beat, in the scenario's currency.",
            0.2,
        ),
        p.field(
            "MINIGRID_LCOE_FIELD",
            "Mini-grid LCOE field",
            "Each village's own mini-grid LCOE. Empty values get the number above.",
            "VILLAGES",
        ),
        p.setting("DISCOUNT_RATE", "Discount rate", "finance.discount_rate_pct", True),
        p.setting("OM_RATE", "Line O&M", "grid.om_pct", True),
        p.number(
            "YEARS",
            "Horizon (years)",
            "Years of energy and O&M counted, and the life of the lines. It stands in for the "
            "scenario's finance.years and grid.life_yr.",
            _PAPER_YEARS,
            1,
            100,
            whole=True,
        ),
    ]


def _method() -> list[Any]:
    return [
        p.setting("VOLTAGE", "MV voltage", "grid.voltage_kv", True),
        p.setting("MAX_DROP", "Largest MV voltage drop", "grid.max_drop_pct", True),
        p.number(
            "GROUP_DISTANCE",
            "Grouping distance (m)",
            "Three or more villages this close share one connection.",
            GROUP_DISTANCE_M,
        ),
        p.choice(
            "LINKAGE",
            "Grouping linkage",
            "How the distance between groups is measured.",
            [name.title() for name in LINKAGES],
            0,
        ),
        p.switch(
            "LOCAL_SEARCH",
            "Improve on the best subtree",
            "Off, least cost stops at the best subtree, routed again. On, it adds Steiner points, "
            "rerouting and local search, unless the scenario's grid.local_search is false.",
            True,
        ),
        p.setting("TIME_LIMIT", "MILP time limit", "grid.milp_time_s", True),
        p.setting("MIP_GAP", "MILP gap", "grid.milp_gap_pct", True),
    ]


def _outputs() -> list[Any]:
    return [
        p.output_layer("OUTPUT", "Village supply", "A point for each village.", p.POINT),
        shared.mv_lines_output(),
        p.output_layer(
            "ALLOCATION",
            "Cost allocation",
            "Each village's share of each line that feeds it.",
            p.TABLE,
        ),
        grid_inputs.substations_output(),
        p.output_layer(
            "LINKS", "Mini-grid links", "MV lines between interconnected mini-grids.", p.LINE, False
        ),
        p.output_file("REPORT", "Report", "Totals by supply, a map and the lengths of the lines."),
        p.output_number("TOTAL_NPV", "Net present cost of all villages"),
        p.output_number("GRID_NPV", "Net present cost of the villages on the grid"),
        p.output_number("BOUND_NPV", "The MILP's lower bound on that cost"),
        p.output_number("GAP_PCT", "The plan's distance from that bound (%)"),
    ]


def _scenario(job: Job) -> Scenario:
    scenario, years = grid_inputs.with_budget(job, job.scenario()), job.integer("YEARS")
    if scenario.finance.years not in (years, Finance.years):
        job.progress.warn(
            f"The horizon is the parameter's {years} years, not the scenario's "
            f"{scenario.finance.years}."
        )
    if not job.is_set("SCENARIO"):
        terms = {key: value for name, key, value in _OWN_DEFAULTS if not job.is_set(name)}
        scenario = with_settings(scenario, terms)
    by_default = job.is_set("SCENARIO") and scenario.grid.electrical_limits
    limits = (by_default or job.is_set("VOLTAGE") or job.is_set("MAX_DROP"), True, False)
    grid = replace(
        scenario.grid,
        electrical_limits=limits[job.choice("LIMITS")],
        local_search=scenario.grid.local_search and job.switch("LOCAL_SEARCH"),
    )
    return replace(scenario, grid=grid, finance=replace(scenario.finance, years=years))
