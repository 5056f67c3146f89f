"""The `hydropotential` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.scenario.resources import Rivers
from . import parameters as p
from .base import Algorithm, Group

if TYPE_CHECKING:
    from ..core.inputs.layers import ShapeLayer
    from .job import Job

_HYDRORIVERS_FLOW, _HYDRORIVERS_ID = "DIS_AV_CMS", "HYRIV_ID"


class HydroPotential(Algorithm):
    ID = "hydropotential"
    TITLE = "Hydro sites from river flow"
    GROUP = Group.SUPPLY
    HELP = (
        "Finds run-of-river sites and their power by month, from the flow of each reach and its "
        "fall on an elevation raster. Give the sites to a plan as its hydro sites. They show "
        "where to survey: a coarse raster gives only a rough head.\n"
        "Silinto et al. (2025), doi:10.1016/j.mex.2025.103153."
    )

    def declare(self) -> list[Any]:
        return [
            p.layer(
                "RIVERS", "Rivers", "A line for each reach, drawn either way.", (p.LINE,), False
            ),
            p.raster("ELEVATION", "Elevation (m)", "Heights of the ground.", False),
            p.field(
                "FLOW_FIELD",
                "Mean flow field (m³/s)",
                f"The yearly mean. Unset and with no flow file, it is {_HYDRORIVERS_FLOW}, "
                "as in HydroRIVERS. With a flow file, it serves the reaches that the file lacks.",
                "RIVERS",
            ),
            p.file(
                "FLOWS",
                "Flow file (m³/s)",
                "SWAT's output.rch, SWAT+'s channel_sd_mon or channel_sd_day, or a table by reach "
                "and month. A table that names no reach gives the mean flows their seasons.",
                "Flows (*.rch *.txt *.csv *.xlsx *.ods)",
            ),
            p.field(
                "REACH_FIELD",
                "Reach field",
                "What the flow file calls each line. Unset, it is Subbasin for SWAT, Channel for "
                f"SWAT+ and {_HYDRORIVERS_ID} for a table.",
                "RIVERS",
            ),
            p.scenario_file(),
            *p.advanced(
                p.setting("STRETCH", "Intake to powerhouse", "rivers.stretch_m", True),
                p.setting("MIN_HEAD", "Smallest head", "rivers.least_head_m", True),
                p.setting("MIN_POWER", "Smallest mean power", "rivers.least_power_kw", True),
                p.setting("EFFICIENCY", "Efficiency", "rivers.efficiency_pct", True),
                p.setting("ENV_FLOW", "Environmental flow", "rivers.environmental_flow_pct", True),
            ),
            p.output_layer("OUTPUT", "Hydro sites", "A point at each powerhouse.", p.POINT),
            p.output_layer(
                "STRETCHES", "Stretches", "From each intake to its powerhouse.", p.LINE, False
            ),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.geometry.shapes import Kind
        from ..core.report.tables import hydro as tables
        from ..core.supply.resources.hydro import find_sites
        from ..core.supply.resources.model import yearly_mean

        rivers, progress = job.scenario().rivers, job.progress
        frame = job.locate_on_layer("RIVERS")
        layer = job.layers("RIVERS", (Kind.LINE,), frame)[0]
        reaches, flow_m3_s = _flows(job, layer, rivers)
        lines, feature = layer.shapes[Kind.LINE], layer.feature[Kind.LINE]
        elevation = job.raster("ELEVATION", frame, lines.xy)
        if elevation is None:
            raise InputError("Give a raster for ELEVATION.")
        names = [reaches[at] for at in feature]
        sites = find_sites(
            lines, names, flow_m3_s[feature], elevation, frame, rivers, progress.part(0.1, 0.9)
        )
        if len(sites):
            progress.info(
                f"{len(sites):,} sites on {sites.water.max() + 1:,} reaches; the best gives "
                f"{yearly_mean(sites.monthly_kw).max():,.0f} kW on average."
            )
        else:
            progress.warn(
                f"No stretch has a head of {rivers.least_head_m:g} m and a mean power of "
                f"{rivers.least_power_kw:g} kW; lower those limits, or lengthen the stretches."
            )
        layers = {
            "OUTPUT": lambda: tables.site_table(sites),
            "STRETCHES": lambda: tables.stretch_table(sites),
        }
        job.outputs.write_layers(layers, progress.part(0.9, 1))
        return {}


def _flows(job: Job, layer: ShapeLayer, rivers: Rivers) -> tuple[list[str], FloatArray]:
    """Each feature's reach and monthly flows."""
    from ..core.supply.resources.flows import by_season, reach_key, read_flows

    progress = job.progress

    def field(parameter: str, usual: str) -> str:
        return job.text(parameter) or (usual if layer.fields.lookupField(usual) >= 0 else "")

    flows = read_flows(job.table("FLOWS"), progress) if job.is_set("FLOWS") else None
    reach_field = field("REACH_FIELD", (flows and flows.usual_field) or _HYDRORIVERS_ID)
    given = layer.texts(reach_field) if reach_field else [""] * len(layer)
    reaches = [reach_key(one) or f"feature {at}" for one, at in zip(given, layer.feature_ids)]
    shape = np.array(rivers.seasonal_shape)
    if flows and flows.single is None:
        if not reach_field:
            raise InputError(f"Choose the field of {layer.title} that names each reach.")
        monthly_m3_s = flows.of(reaches, progress)
        others_m3_s = by_season(layer.numbers(job.text("FLOW_FIELD"), progress, 0.0), shape)
        return reaches, np.where(np.isnan(monthly_m3_s), others_m3_s, monthly_m3_s)
    flow_field = field("FLOW_FIELD", _HYDRORIVERS_FLOW)
    if flows and flows.single is not None:
        shape = flows.single
        if not flow_field:
            if len(layer) > 1:
                progress.warn(f"File '{flows.name}' names no reach, so every line gets its flows.")
            return reaches, np.tile(shape, (len(layer), 1))
        progress.info(f"File '{flows.name}' gives the seasons, and '{flow_field}' the mean flow.")
    elif not flow_field:
        raise InputError(f"Give a flow file, or the field of {layer.title} with the mean flow.")
    elif not np.ptp(shape):
        progress.warn(
            "Every month gets the mean flow, which overstates the dry season; give a flow file, "
            "or the scenario's rivers.seasonal_shape."
        )
    return reaches, by_season(layer.numbers(flow_field, progress, 0.0), shape)
