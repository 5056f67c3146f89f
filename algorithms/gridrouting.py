"""The `gridrouting` algorithm."""

from __future__ import annotations

from typing import Any

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.finance import Discounting
from ..core.grid.grouping import LINKAGES, Grouping
from ..core.grid.routing import StraightRouter
from ..core.grid.villages import GridTerms, Selection, supply_villages
from ..core.report import village_tables as tables
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .job import Job
from .layers.reading import Places

_SELECTIONS = ("Least cost", "Published iteration", "Connect all", "MILP (not available yet)")


class GridRouting(Algorithm):
    ID = "gridrouting"
    TITLE = "Route the grid and allocate its cost"
    GROUP = Group.GRID
    HELP = (
        "Draws MV lines from the existing grid to villages, shares each line's cost among the "
        "villages that it feeds, and keeps the connections that beat a mini-grid.\n"
        "Ceccato et al. (2025), doi:10.3390/en18071784."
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
            *shared.existing_grid(),
            shared.barriers(),
            shared.cost_surface(),
            p.number(
                "KWH_PER_PERSON",
                "Energy a person (kWh/yr)",
                "Yearly demand of each inhabitant.",
                300,
            ),
            p.setting("LINE_COST", "MV line cost", "grid.line_cost_km"),
            p.setting("ENERGY_COST", "Grid energy cost", "grid.energy_cost_kwh"),
            p.number(
                "MINIGRID_LCOE", "Mini-grid LCOE (currency/kWh)", "What the grid must beat.", 0.2
            ),
            p.field(
                "MINIGRID_LCOE_FIELD",
                "Mini-grid LCOE field",
                "Each village's own mini-grid LCOE. Empty values get the number above.",
                "VILLAGES",
            ),
            p.setting("DISCOUNT_RATE", "Discount rate", "finance.discount_rate_pct"),
            p.setting("OM_RATE", "Line O&M", "grid.om_pct"),
            p.number(
                "YEARS",
                "Horizon (years)",
                "Years of energy and O&M counted.",
                40,
                1,
                100,
                whole=True,
            ),
            p.choice(
                "SELECTION",
                "Selection",
                "How the villages that join the grid are chosen.",
                _SELECTIONS,
                0,
            ),
            *p.advanced(
                p.number(
                    "DEFAULT_POPULATION",
                    "Default population",
                    "People in a village whose population is not given.",
                    None,
                ),
                p.number(
                    "LOAD_FACTOR",
                    "Load factor (%)",
                    "Mean power as a share of peak power.",
                    30,
                    0.1,
                    100,
                ),
                p.number(
                    "GROUP_DISTANCE",
                    "Grouping distance (m)",
                    "Three or more villages this close share one connection.",
                    Grouping.distance_m,
                ),
                p.choice(
                    "LINKAGE",
                    "Grouping linkage",
                    "How the distance between groups is measured.",
                    [name.title() for name in LINKAGES],
                    0,
                ),
            ),
            p.output_layer("OUTPUT", "Village supply", "A point for each village.", p.POINT),
            shared.mv_lines_output(),
            p.output_layer(
                "ALLOCATION",
                "Cost allocation",
                "Each village's share of each line that feeds it.",
                p.TABLE,
            ),
            p.output_number("TOTAL_NPV", "Net present cost of all villages"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        if job.choice("SELECTION") >= len(Selection):
            raise InputError("The MILP selection (3) is not available yet; choose least cost (0).")
        if job.is_set("COST_SURFACE"):
            raise InputError("Routing over a cost surface is not available yet; leave it unset.")
        scenario, progress = job.scenario(), job.progress
        villages = job.places("VILLAGES", progress.part(0, 0.2))
        sources = job.grid_sources("GRID", "SUBSTATIONS", villages.frame)
        if not len(sources):
            raise InputError("There is no grid to extend; give grid lines, substations or both.")
        energy_kwh_yr = _population(job, villages) * job.number("KWH_PER_PERSON")
        lcoe = villages.numbers(
            job.text("MINIGRID_LCOE_FIELD"), progress, job.number("MINIGRID_LCOE")
        )
        terms = GridTerms(
            scenario.grid.line_cost_km,
            scenario.grid.energy_cost_kwh,
            scenario.grid.om_pct / 100,
            job.number("LOAD_FACTOR") / 100,
            Discounting(scenario.finance.discount_rate_pct / 100, job.integer("YEARS")),
        )
        grouping = Grouping(job.number("GROUP_DISTANCE"), LINKAGES[job.choice("LINKAGE")])
        barriers = job.barriers("BARRIERS", villages.frame)
        router = StraightRouter(villages.xy, sources, grouping, barriers, villages.frame.plane)
        selection = Selection(job.choice("SELECTION"))
        supply = supply_villages(
            router, energy_kwh_yr, lcoe, terms, selection, progress.part(0.2, 0.8)
        )
        total_npv = float(supply.cost_npv.sum())
        progress.info(
            f"{supply.extensions.served.sum():,} of {len(villages):,} villages join the grid, over "
            f"{supply.extensions.network.length_m.sum() / 1000:,.1f} km of new line. "
            f"Supplying all of them has a net present cost of {total_npv:,.0f}."
        )
        layers = {
            "OUTPUT": lambda: tables.village_table(villages.xy, supply),
            "MV_LINES": lambda: tables.village_lines_table(supply),
            "ALLOCATION": lambda: tables.allocation_table(supply),
        }
        job.outputs.write_layers(layers, progress.part(0.8, 1), {"OUTPUT": villages})
        return {"TOTAL_NPV": total_npv}


def _population(job: Job, villages: Places) -> FloatArray:
    field, has_default = job.text("POPULATION_FIELD"), job.is_set("DEFAULT_POPULATION")
    if not field and not has_default:
        likely = [name for name in villages.fields.names() if name.lower() in ("population", "pop")]
        if len(likely) != 1:
            raise InputError(
                f"The population of {villages.title} is unknown; choose a population field or "
                "give a default population."
            )
        field = likely[0]
        job.progress.info(f"The population is read from field '{field}'.")
    return villages.numbers(
        field, job.progress, job.number("DEFAULT_POPULATION") if has_default else 0.0
    )
