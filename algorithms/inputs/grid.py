"""The existing grid, substations with their capacity and cost, and the planners' rules."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core.scenario.model import Scenario
from .. import parameters as p
from .. import shared_parameters as shared

if TYPE_CHECKING:
    from ..job import Job


def grid_parameters() -> list[Any]:
    """GRID and SUBSTATIONS, with the substations' fields."""
    return [
        *shared.existing_grid(),
        *p.advanced(
            p.field(
                "CAPACITY_FIELD",
                "Substation capacity field (kW)",
                "The power that each can send into new lines. Empty or unset, there is no limit.",
                "SUBSTATIONS",
            ),
            p.field(
                "SUBSTATION_COST_FIELD",
                "Substation cost field",
                "What is paid once if a substation is used. Empty or unset, it is the scenario's "
                "grid.substation_cost, or grid.new_substation_cost for a new one.",
                "SUBSTATIONS",
            ),
            p.number(
                "SUBSTATION_COST_UNIT",
                "Unit of the cost field (currency)",
                "1000 for a field in thousands.",
                1,
                1e-9,
            ),
            p.field(
                "EXISTS_FIELD",
                "Substation exists field",
                "Yes or no. A new substation is built only where it pays. Unset, all exist.",
                "SUBSTATIONS",
            ),
        ),
    ]


def rule_parameters() -> list[Any]:
    """The planners' rules. `Job.scenario` applies the first two, and `with_budget` the last."""
    return [
        p.setting("CONNECT_WITHIN", "Connect all within", "grid.connect_within_km", True),
        p.setting("MAX_EXTENSION", "Longest extension", "grid.max_extension_km", True),
        p.number(
            "BUDGET",
            "Yearly budget (currency)",
            "Investment a year, which sets each project's year. Unset or 0, it is the scenario's "
            "grid.yearly_budgets.",
            None,
        ),
    ]


def with_budget(job: Job, scenario: Scenario) -> Scenario:
    if not job.is_set("BUDGET") or not job.number("BUDGET"):
        return scenario
    return replace(scenario, grid=replace(scenario.grid, yearly_budgets=(job.number("BUDGET"),)))


def substations_output() -> Any:
    help_text = "Each substation's new load, and what is paid for it."
    return p.output_layer("SUBSTATION_LOADS", "Substation loads", help_text, p.POINT, False)


def hydro_lines_output() -> Any:
    help_text = "The line from each hydro plant that is built, drawn from the plant."
    return p.output_layer("HYDRO_LINES", "Hydro lines", help_text, p.LINE, False)
