"""What a plan file keeps out of sight: the inputs, the designs, and the plan as it was costed.

The arrays' names are part of the file's format. Those of a dataclass are its fields' names.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, IntArray
from ..deferred import row_slices
from ..demand.consumers import Consumers
from ..demand.profile import class_shapes
from ..files.archives import Arrays
from ..finance.costs import Cost
from ..geometry.areas import Areas
from ..geometry.barriers import Barriers
from ..geometry.footprints import Footprints
from ..geometry.frame import Frame
from ..geometry.raster import Raster
from ..geometry.shapes import Kind, Shapes
from ..grid.lines import Extensions
from ..grid.substations import Substations
from ..grid.terrain.surface import Surface
from ..lv.budget import within_budget
from ..lv.catalogue import LvCatalogue
from ..lv.model import LvDesigns
from ..lv.wiring import Wiring
from ..network.radial import Network
from ..plan.existing.model import NOTHING, ExistingSupply
from ..plan.model import Plan, Study
from ..plan.provenance import Provenance
from ..report.table import Table
from ..scenario.model import Scenario
from ..supply.cost_tables import SupplyCostTables
from ..supply.lookup import LookupTable
from ..supply.mixes import day_shares
from ..supply.resources.model import HydroSites, Resources
from ..supply.systems import FIELDS
from ..tree import RadialTree
from .maps import MAPS, SampledMap, sampled_maps
from .numbering import NUMBERED, RowIds

_AXES = ("kind", "pv_factor", "wind_factor")


@dataclass(frozen=True)
class Choices:
    """What a planner has laid down, one entry a cluster."""

    force: NDArray[np.str_]
    """A mode or an option; empty for the cheapest."""
    has_fixed_site: BoolArray
    needs_network: BoolArray
    """The planner gave it consumers or a site, so stand-alone systems would undo an edit."""

    @classmethod
    def none(cls, count: int) -> Choices:
        return cls(np.full(count, ""), np.zeros(count, dtype=bool), np.zeros(count, dtype=bool))


@dataclass(frozen=True)
class AsWritten:
    """Consumers or clusters as their layers showed them, before any edit."""

    id: IntArray
    """It ascends."""
    xy: FloatArray
    """In the file's CRS. Of a cluster, its site; NaN where it has none."""
    mode: NDArray[np.str_]
    option: NDArray[np.str_]
    cost_yr: FloatArray
    investment: FloatArray


@dataclass(frozen=True)
class StoredPlan:
    """All that costing a plan again needs."""

    scenario: Scenario
    study: Study
    resources: Resources
    offer: SupplyCostTables | None
    """None where the stored look-up tables are not of this release's kind."""
    networks: LvDesigns
    mv_lines: Extensions
    mv_cost: Cost
    """Each cluster's share of the grid's new lines, or what joining them would cost."""
    choices: Choices
    consumers: AsWritten
    clusters: AsWritten
    row_ids: dict[str, RowIds]


def plan_arrays(plan: Plan, choices: Choices) -> Iterator[Arrays]:
    """Those that come from no layer, a few at a time. A name that returns continues its array."""
    networks, lines = plan.networks, plan.grid.extensions
    groups = {
        **_study_arrays(plan.study),
        **_offer_arrays(plan.offer),
        "maps": sampled_maps(plan),
        "networks": {"label": networks.label},
        "mv": {
            "parent": lines.network.tree.parent,
            "xy": lines.network.xy,
            "length_m": lines.network.length_m,
            "node": lines.node,
            "penalty": lines.penalty,
        },
        "mv_cost": _of(plan.grid.cost),
        "choices": _of(choices),
    }
    sliced = ({name: some} for name, values in _named(groups).items() for some in _slices(values))
    return chain(sliced, (_named({"wiring": _of(one)}) for one in networks.wiring_slices()))


def cluster_arrays(plan: Plan, tables: Mapping[str, Table], crs: str) -> Arrays:
    """What is kept of the layers of clusters and sites."""
    site_xy = np.full((len(plan.networks), 2), np.nan)
    site_xy[plan.is_built] = plan.study.frame.from_metres(_points(tables["sites"]), crs)
    return _named({"written/clusters": _written(tables["clusters"], "cluster_id", site_xy)})


def layer_arrays(name: str, table: Table, in_crs: Table) -> Arrays:
    """What is kept of a slice of a layer, which is given in metres and in the file's CRS."""
    if name == "consumers":
        return _named({"written/consumers": _written(table, "cons_id", _points(in_crs))})
    return _named({f"ids/{name}": _of(RowIds.of(name, table))} if name in NUMBERED else {})


def _slices(values: NDArray[Any]) -> list[NDArray[Any]]:
    return [values[rows] for rows in row_slices(len(values))] if values.ndim else [values]


def _named(groups: Mapping[str, Mapping[str, Any]]) -> Arrays:
    return {
        f"{group}/{name}": np.asarray(values)
        for group, arrays in groups.items()
        for name, values in arrays.items()
        if values is not None
    }


def stored_plan(arrays: Arrays, frame: Frame, scenario: Scenario) -> StoredPlan:
    """The reverse of the three above. Arrays that this release does not know are passed over."""
    groups: dict[str, Arrays] = {}
    for key, values in arrays.items():
        group, _, name = key.rpartition("/")
        groups.setdefault(group, {})[name] = values
    resources, mv = _resources(groups), groups["mv"]
    clusters = _made(AsWritten, groups["written/clusters"])
    networks = LvDesigns(
        groups["networks"]["label"],
        np.arange(len(clusters.id)),
        _made(Wiring, groups["wiring"]),
        LvCatalogue(within_budget(scenario)),
    )
    lines = Network(RadialTree(mv["parent"]), mv["xy"], mv["length_m"])
    return StoredPlan(
        scenario,
        _study(groups, frame, resources),
        resources,
        _offer(groups, scenario, resources),
        networks,
        Extensions(lines, mv["node"], mv.get("penalty")),
        _made(Cost, groups["mv_cost"]),
        _made(Choices, groups["choices"]),
        _made(AsWritten, groups["written/consumers"]),
        clusters,
        {name: _made(RowIds, groups[f"ids/{name}"]) for name in NUMBERED},
    )


def _of(record: Any) -> dict[str, Any]:
    return {one.name: getattr(record, one.name) for one in fields(record)}


def _made(kind: Any, arrays: Arrays) -> Any:
    return kind(**{one.name: arrays[one.name] for one in fields(kind) if one.name in arrays})


def _points(table: Table) -> FloatArray:
    return np.empty((0, 2)) if table.shapes is None else table.shapes.xy


def _written(table: Table, id_field: str, xy: FloatArray) -> dict[str, Any]:
    shown = (table[name] for name in ("mode", "option", "cost_yr", "invest"))
    return _of(AsWritten(table[id_field], xy, *shown))


def _study_arrays(study: Study) -> dict[str, dict[str, Any]]:
    groups = {
        "consumers": _of(study.consumers),
        "study": {"sources": study.sources, "roads": study.roads, "arrival": study.arrival},
        "substations": _of(study.substations),
        "provenance": study.provenance.arrays(),
        **{f"barriers/{at}": _of(shapes) for at, shapes in enumerate(study.barriers.shapes)},
    }
    if study.footprints:
        groups["footprints"] = _of(study.footprints.shapes)
    if study.areas is not None:
        groups["areas"] = {"names": study.areas.names, "area": study.areas.area}
        groups["areas/shapes"] = _of(study.areas.shapes)
    if study.existing is not NOTHING:
        groups["existing"] = _of(study.existing)
    if study.surface is not None:
        groups["surface"] = _of(study.surface.raster)
    return groups


def _study(groups: Mapping[str, Arrays], frame: Frame, resources: Resources) -> Study:
    def shapes(name: str) -> Shapes:
        one = groups[name]
        return Shapes(Kind(int(one["kind"])), one["xy"], one["path_sizes"], one["shape_sizes"])

    surface = None
    if "surface" in groups:
        one = groups["surface"]
        transform = tuple(one["transform"].tolist())
        raster = Raster(one["values"], transform, str(one["crs"]), str(one["title"]))
        surface = Surface(raster, frame)
    areas = None
    if "areas" in groups:
        areas = Areas(groups["areas"]["names"], shapes("areas/shapes"), groups["areas"]["area"])
    barriers = sum(name.startswith("barriers/") for name in groups)
    return Study(
        frame,
        _made(Consumers, groups["consumers"]),
        groups["study"]["sources"],
        Barriers(*(shapes(f"barriers/{at}") for at in range(barriers))),
        resources,
        _made(Substations, groups["substations"]),
        surface,
        groups["study"]["roads"],
        Footprints(shapes("footprints") if "footprints" in groups else None),
        areas=areas,
        arrival=groups["study"].get("arrival"),
        existing=_made(ExistingSupply, groups["existing"]) if "existing" in groups else NOTHING,
        provenance=Provenance.from_arrays(groups.get("provenance")),
    )


def _offer_arrays(offer: SupplyCostTables) -> dict[str, dict[str, Any]]:
    resources = offer.resources
    groups: dict[str, dict[str, Any]] = {
        "series": {"pv": resources.pv_kw_per_kwp, "wind": resources.wind_kw_per_kw},
        "hydro": _of(resources.hydro),
        "lookup": {
            "technologies": np.array(list(offer.technologies), dtype=str),
            "tables": np.array(list(offer.tables), dtype=str),
            "fields": FIELDS,
            "usual": offer.usual,
            "usual_travel_h": offer.usual_travel_h,
        },
    }
    for name, table in offer.tables.items():
        rows = {"curve": table.curve, "energy_kwh_yr": table.energy_kwh_yr, "values": table.values}
        groups[f"lookup/{name}"] = {**dict(zip(_AXES, table.axes)), **rows}
    return groups


def _resources(groups: Mapping[str, Arrays]) -> Resources:
    series, samples = groups["series"], groups.get("maps", {})
    maps = {name: SampledMap(samples["xy"], samples[name]) for name in MAPS if name in samples}
    hydro = _made(HydroSites, groups["hydro"])
    return Resources(series["pv"], series.get("wind"), hydro=hydro, **maps)


def _offer(
    groups: Mapping[str, Arrays], scenario: Scenario, resources: Resources
) -> SupplyCostTables | None:
    lookup, tables = groups["lookup"], {}
    if tuple(lookup["fields"].tolist()) != FIELDS:
        return None
    for name in lookup["tables"].tolist():
        one = groups[f"lookup/{name}"]
        axes = (one["kind"], one["pv_factor"], one["wind_factor"])
        tables[name] = LookupTable(axes, one["curve"], one["energy_kwh_yr"], one["values"])
    known, shapes = scenario.options.technologies, class_shapes(scenario.demand)
    share, pv_factor, wind_factor = lookup["usual"].tolist()
    return SupplyCostTables(
        scenario,
        resources,
        {name: known[name] for name in lookup["technologies"].tolist()},
        shapes,
        day_shares(shapes),
        (share, pv_factor, wind_factor),
        tables,
        float(lookup["usual_travel_h"]),
    )
