"""Settings of cost-driven clustering."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import CILLER, Section, setting


@dataclass(frozen=True)
class Offgrid(Section):
    """Cost-driven clustering."""

    most_consumers: int = setting(
        4000, "", "Most consumers on one LV network", CILLER, low=1, high=100_000
    )
    longest_side_m: float = setting(
        8000.0, "m", "Side of the square that must hold an LV network", CILLER, high=1e6
    )
    margin_steps: int = setting(
        10,
        "",
        "Cost margins of the enhanced method, from none to no bound",
        CILLER,
        low=2,
        high=1000,
    )
    margin_multiplier: float = setting(
        100.0, "", "Last finite margin, as a multiple of the largest refused difference", CILLER
    )
    merges_a_layer: int = setting(
        0,
        "",
        "Merges between the layers that it stores; 0 for 1, 10 or the paper's 100, the finest that "
        "the study's size allows",
        high=1e9,
        format_1=100,
    )
    trial_designs: float = setting(
        5.0,
        "",
        "Most times that a consumer is designed, on average, to settle the least-cost method's "
        "close choices",
        high=1000,
    )
    plan_trial_consumers: int = setting(
        10_000,
        "",
        "Most consumers in such designs of one plan, with the grid and again without",
        high=1e9,
    )
    margin_spacing: str = setting(
        "logarithmic",
        "",
        "How the enhanced method's finite margins rise",
        f"{CILLER}, table D.4",
        choices=("logarithmic", "linear"),
    )
    baseline_consumers: int = setting(
        50_000,
        "",
        "Most consumers for which least cost makes trial designs, and the plans that it must not "
        "exceed; a larger study is searched in blocks of close neighbours",
        high=1e9,
    )
