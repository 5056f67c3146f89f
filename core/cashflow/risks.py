"""An appraisal under worse conditions, with the designs and the tariffs kept as they are."""

from __future__ import annotations

from dataclasses import replace

from .appraisal import Appraisal
from .flows import cash_flows


def stressed(
    base: Appraisal, sales: float = 1.0, equipment: float = 1.0, rate_points: float = 0.0
) -> Appraisal:
    """With the energy sold and all purchases multiplied, and points on the discount rate."""
    assets, billing, finance = base.projects.assets, base.billing, base.scenario.finance
    assets = replace(assets, investment=assets.investment * equipment)
    billing = replace(
        billing,
        sold_kwh=billing.sold_kwh * sales,
        tariff_kwh=billing.tariff_kwh * sales,
        own_priced=billing.own_priced * sales,
    )
    finance = replace(finance, discount_rate_pct=min(finance.discount_rate_pct + rate_points, 100))
    projects, scenario = (
        replace(base.projects, assets=assets),
        replace(base.scenario, finance=finance),
    )
    flows = cash_flows(projects, billing, scenario).at_tariff(base.tariff_kwh)
    return replace(base, projects=projects, scenario=scenario, billing=billing, flows=flows)
