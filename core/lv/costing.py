"""The cost of low-voltage lines and connections."""

from __future__ import annotations

from ..arrays import FloatArray, IntArray
from ..costs import Cost
from ..scenario.model import Scenario


def network_cost(
    length_m: FloatArray, consumers: IntArray, connection_cost: float, scenario: Scenario
) -> Cost:
    """Price each network by its length and its connections."""
    lv = scenario.lv
    investment = length_m / 1000 * lv.line_cost_km + consumers * connection_cost
    return Cost.of_asset(investment, scenario.finance.discounting, lv.life_yr, lv.om_pct)
