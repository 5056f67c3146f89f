"""Parameters that several algorithms have."""

from __future__ import annotations

from typing import Any

from . import parameters as p


def power_field(parent: str) -> Any:
    help_text = "Each consumer's peak power in watts. Empty values get the default."
    return p.field("POWER_FIELD", "Power field (W)", help_text, parent)


def barriers() -> Any:
    help_text = "Lines or polygons that no power line may touch, such as rivers or reserves."
    return p.layer("BARRIERS", "Barriers", help_text, (p.LINE, p.POLYGON))


def existing_grid() -> list[Any]:
    return [
        p.layer(
            "GRID", "Existing grid lines", "MV lines that can be tapped at any point.", (p.LINE,)
        ),
        p.layer("SUBSTATIONS", "Substations", "Places where new MV lines can start.", p.PLACES),
    ]


def cost_surface() -> Any:
    help_text = (
        "Penalty factors, as 'Make a cost surface' writes them. MV lines take the cheapest way "
        "over it, and avoid cells without data."
    )
    return p.raster("COST_SURFACE", "Cost surface", help_text)


def mgec_limits(from_scenario: bool) -> list[Any]:
    reach = p.choice(
        "REACH",
        "How MaxLongC is measured",
        "The paper's algorithm sums all lines of a branch; its text speaks of the longest path.",
        ("Branch total", "Longest path"),
        None if from_scenario else 0,
    )
    return [
        p.setting("EPS", "Search radius, Eps", "clustering.eps_m", from_scenario),
        p.setting(
            "MIN_CONS", "Fewest consumers, MinCons", "clustering.min_consumers", from_scenario
        ),
        p.setting("MAX_LONG", "Longest reach, MaxLongC", "clustering.max_long_m", from_scenario),
        p.setting("POT_MAX", "Most power, PotMax", "clustering.pot_max_w", from_scenario),
        p.bound(reach, "clustering.reach"),
    ]


def cluster_outputs() -> list[Any]:
    return [
        p.output_layer("CONSUMERS", "Consumers", "A point for each input feature.", p.POINT),
        p.output_layer("CLUSTERS", "Clusters", "An outline around each cluster.", p.POLYGON),
        p.output_layer("SITES", "Sites", "Generation sites and transformers.", p.POINT),
        p.output_layer(
            "LV_LINES", "LV lines", "Segments, each drawn from its upstream end.", p.LINE
        ),
    ]


def mv_lines_output() -> Any:
    return p.output_layer(
        "MV_LINES", "MV lines", "New segments, each drawn from its upstream end.", p.LINE
    )
