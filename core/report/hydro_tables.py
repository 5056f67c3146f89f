"""The layers of hydro sites."""

from __future__ import annotations

import numpy as np

from ..demand.stamps import MONTH_NAMES
from ..geometry.shapes import Shapes
from ..supply.resources.hydro import Potential
from ..supply.resources.model import MONTH_FIELDS, yearly_mean
from .table import Column, Table


def site_table(potential: Potential) -> Table:
    """A point at each powerhouse."""
    monthly_kw = potential.monthly_kw
    months = zip(MONTH_FIELDS, MONTH_NAMES, monthly_kw.T)
    columns = [
        *_columns(potential),
        Column("firm_kw", "Power in the driest month (kW)", monthly_kw.min(axis=1)),
        Column("kwh_yr", "Energy (kWh/yr)", 8760 * yearly_mean(monthly_kw)),
        *(Column(field, f"Power in {name.title()} (kW)", kw) for field, name, kw in months),
    ]
    return Table(columns, Shapes.points(potential.xy))


def stretch_table(potential: Potential) -> Table:
    """The river from each intake to its powerhouse."""
    return Table(_columns(potential), potential.stretches)


def _columns(potential: Potential) -> list[Column]:
    return [
        Column.of_ids("site_id", "Site", np.arange(len(potential))),
        Column.of_ids("water_id", "Shared water (one site at most)", potential.water),
        Column("reach", "River reach", potential.reach),
        Column("length_m", "From intake to powerhouse (m)", potential.length_m),
        Column("head_m", "Net head (m)", potential.head_m),
        Column("flow_cms", "Mean flow of the river (m³/s)", yearly_mean(potential.flow_m3_s)),
        Column("mean_kw", "Mean power (kW)", yearly_mean(potential.monthly_kw)),
    ]
