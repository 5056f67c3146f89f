"""From a study to a plan."""

from __future__ import annotations

from ..clustering.mgec import mgec
from ..demand.profile import yearly_shape
from ..errors import InputError
from ..progress import SILENT, Progress
from ..scenario.model import Scenario
from ..supply.lookup import SupplyTables, build_tables
from ..supply.sun import modelled_pv
from .choice import choose_supply
from .model import Method, Plan, Study
from .options import minigrid_option, standalone_option, standalone_systems


def make_plan(
    study: Study,
    scenario: Scenario,
    method: Method = Method.RELECT_MGEC,
    progress: Progress = SILENT,
) -> Plan:
    """Cluster the consumers, cost every option, route the grid and choose the cheapest."""
    if method is Method.LEAST_COST:
        raise InputError("The least-cost method (0) is not available yet; choose RElect_MGEC (1).")
    consumers = study.consumers
    tables = _supply_tables(study, scenario, progress.part(0, 0.4))
    clusters = mgec(
        consumers.xy,
        consumers.power_w,
        scenario.clustering,
        study.barriers,
        study.frame.plane,
        progress.part(0.4, 0.8),
    )
    progress.info(f"{len(clusters):,} clusters hold {clusters.consumers.sum():,} consumers.")
    if not len(study.sources):
        progress.info("No grid or substation is given, so all supply is off-grid.")
    alone = standalone_systems(consumers, tables, scenario)
    off_grid = (
        standalone_option(clusters, alone),
        minigrid_option(clusters, consumers, tables, scenario),
    )
    return choose_supply(study, scenario, clusters, alone, off_grid, progress.part(0.8, 1))


def _supply_tables(study: Study, scenario: Scenario, progress: Progress) -> SupplyTables:
    pv_kw_per_kwp = study.pv_kw_per_kwp
    if pv_kw_per_kwp is None:
        pv_kw_per_kwp = modelled_pv(study.frame.latitude_deg, scenario.solar)
        progress.info(
            f"No PV file is given, so the sun is modelled from latitude "
            f"{study.frame.latitude_deg:g}° and an irradiation of "
            f"{scenario.solar.irradiation_kwh_m2_yr:,.0f} kWh/m² a year, with cloudy spells. "
            f"It yields {pv_kw_per_kwp.sum():,.0f} kWh a kWp."
        )
    return build_tables(
        yearly_shape(scenario.demand.daily_shape), pv_kw_per_kwp, scenario, progress
    )
