"""The `bufferbuildings` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..core.errors import InputError
from . import parameters as p
from .base import Algorithm, Group
from .inputs.population import household_size

if TYPE_CHECKING:
    from ..core.inputs.layers import Places
    from .job import Job


class BufferBuildings(Algorithm):
    ID = "bufferbuildings"
    TITLE = "Settlements from buildings"
    GROUP = Group.SETTLEMENTS
    HELP = (
        "Draws a circle round each building and merges the circles that meet into settlements. "
        "Those with too little roof area are left out. The centres can go straight into grid "
        "routing.\n"
        "Ceccato et al. (2025), algorithm 1, doi:10.3390/en18071784."
    )

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", "Buildings", "Points or footprints, in any CRS.", p.PLACES, False),
            p.number(
                "DISTANCE",
                "Buffer distance (m)",
                "The circles' radius. Buildings up to twice this apart are in one settlement.",
                50,
                0.01,
                100_000,
            ),
            p.field(
                "AREA_FIELD",
                "Roof area field (m²)",
                "Where it is unset or empty, a footprint's own area is used.",
                "INPUT",
            ),
            p.number(
                "MIN_AREA",
                "Least roof area of a settlement (m²)",
                "Settlements whose roofs sum to less are left out.",
                0,
            ),
            p.field(
                "CONFIDENCE_FIELD",
                "Confidence field",
                "How sure each detection is, as in Open Buildings. Unset, all buildings count.",
                "INPUT",
            ),
            p.number(
                "MIN_CONFIDENCE",
                "Least confidence (0 to 1, or %)",
                "Buildings below it are left out. A value above 1 is a percentage.",
                0.8,
                high=100,
            ),
            *p.advanced(household_size(from_scenario=True), p.scenario_file()),
            p.output_layer("OUTPUT", "Settlements", "The merged buffers.", p.POLYGON),
            p.output_layer("CENTRES", "Settlement centres", "Villages for grid routing.", p.POINT),
            p.output_layer(
                "BUILDINGS",
                "Buildings by settlement",
                "A point for each input feature; cluster_id is empty for those left out.",
                p.POINT,
                False,
            ),
            p.output_number("SETTLEMENTS", "Settlements"),
            p.output_number("BUILDINGS_LEFT_OUT", "Buildings in no settlement"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.report.tables import settlements as tables
        from ..core.settlements.buffering import buffer_settlements

        size, progress = job.scenario().clustering.people_per_household, job.progress
        places = job.places("INPUT", progress.part(0, 0.3))
        roof_m2, is_sure = _roof_m2(job, places), _is_sure(job, places)
        found = buffer_settlements(
            places.xy,
            job.number("DISTANCE"),
            np.nan_to_num(roof_m2),
            job.number("MIN_AREA"),
            places.frame.plane,
            progress.part(0.3, 0.65),
            is_sure,
        )
        settled = int(found.points.sum())
        (progress.info if len(found) else progress.warn)(
            f"{len(found):,} settlements hold {settled:,} of {len(places):,} buildings. Left out: "
            f"{np.sum(~is_sure):,} for low confidence, and {is_sure.sum() - settled:,} in "
            "settlements with too little roof area."
        )
        outlines = tables.building_settlement_table(found, roof_m2, size)
        layers = {
            "OUTPUT": lambda: outlines,
            "CENTRES": lambda: tables.centre_table(outlines, found, np.ones(len(found.xy))),
            "BUILDINGS": lambda: tables.building_table(found, roof_m2),
        }
        job.outputs.write_layers(layers, progress.part(0.65, 1), {"BUILDINGS": places})
        return {"SETTLEMENTS": len(found), "BUILDINGS_LEFT_OUT": len(places) - settled}


def _roof_m2(job: Job, places: Places) -> FloatArray:
    roof_m2 = places.numbers(job.text("AREA_FIELD"), job.progress)
    if np.isnan(roof_m2).any():
        roof_m2 = np.where(np.isnan(roof_m2), places.area_m2, roof_m2)
    unknown = int(np.isnan(roof_m2).sum())
    if unknown == len(places) and job.number("MIN_AREA"):
        raise InputError(
            f"A least roof area is set, but the points of {places.title} have no area. Choose a "
            "roof area field, use footprints, or set the least area to 0."
        )
    if 0 < unknown < len(places):
        job.progress.warn(f"{unknown:,} buildings have no roof area, and add none to their sums.")
    return roof_m2


def _is_sure(job: Job, places: Places) -> BoolArray:
    """A building with no confidence is kept: in merged data sets, those are the surveyed ones."""
    field, least = job.text("CONFIDENCE_FIELD"), job.number("MIN_CONFIDENCE")
    confidence = places.numbers(field, job.progress)
    if (confidence > 100).any():
        raise InputError(
            f"Field '{field}' of {places.title} goes up to {np.nanmax(confidence):g}; choose a "
            "confidence field with values from 0 to 1, or from 0 to 100."
        )
    if (confidence > 1).any():
        job.progress.info(f"Field '{field}' has values above 1, so it is read as percentages.")
        confidence = confidence / 100
    # The margin keeps a value that was stored in 32 bits from falling just short of itself.
    return ~(confidence < (least / 100 if least > 1 else least) - 1e-7)
