"""Grouping the consumers of a whole study, part by part."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from ...arrays import NONE, FloatArray, IntArray, combine, inverse_order
from ...clustering.mgec import mgec
from ...clustering.variants import VARIANTS, Explorer
from ...demand.consumers import Consumers
from ...files.archives import Arrays
from ...files.spool import Kept, Spool
from ...geometry.barriers import Barriers
from ...geometry.plane import Plane, spatial_order
from ...network.passes import first_by_label
from ...parallel.splitting import seam_parts, split
from ...parallel.workspace import Workspace, gather
from ...progress import Progress
from ...scenario.clustering import Clustering
from ...scenario.model import Scenario
from ...supply.cost_tables import SupplyCostTables
from ..model import Study
from .access import GridAccess
from .area import Area
from .blocks import Blocks
from .grouping import group_blocks
from .initial import InitialGroups, initial_block_groups
from .surrogate import LvCostSurrogate


class PartSearch:
    """The searches of one area. They share its parts, and each part's blocks and arcs."""

    def __init__(self, area: Area, surrogate: LvCostSurrogate, work: Workspace) -> None:
        self.surrogate, self._area, self._runner = surrogate, area, work.runner
        self._order = area.order
        """Parts are rows of this, so that the order of the consumers changes no result."""
        scenario, xy = area.offer.scenario, area.consumers.xy.take(self._order, axis=0)
        region, parts = work.regions(self._order), scenario.parts
        self._pieces = split(xy, region, parts.most_consumers, parts.gap_m)
        self.is_coarse = len(xy) > scenario.offgrid.baseline_consumers
        self._terms = _Terms(area.offer, area.barriers, area.plane, surrogate, self.is_coarse)
        self._blocks: dict[tuple[int, int], Kept] = {}

    def initial(
        self, access: GridAccess | None, progress: Progress
    ) -> tuple[IntArray, InitialGroups]:
        """Each consumer's initial group or `NONE`, and a row for each group.

        With no `access`, here and in `groups`, the area's own prices of the grid hold.
        """
        parts, task = self._pieces.parts, partial(_initial, self._terms, access)
        label, by_part = np.empty(len(self._order), dtype=np.int32), dict[int, InitialGroups]()
        spool = Spool(self._runner.folder if self.is_coarse else None)
        for at, found in self._runner.each(task, parts, self._part, progress):
            label[self._order[parts[at]]] = found["label"]
            by_part[at] = InitialGroups(*(found[one.name] for one in fields(InitialGroups)))
            blocks = {one.name: found[one.name] for one in fields(Blocks)}
            self._blocks[_key(parts[at])] = spool.keep(blocks)
        groups, before = [by_part[at] for at in range(len(parts))], 0
        for part, own in zip(parts, groups):
            rows = self._order[part]
            label[rows[label[rows] != NONE]] += before
            before += len(own.site_xy)
        return label, combine(lambda *columns: np.concatenate(columns), *groups)

    def groups(
        self,
        access: GridAccess | None,
        progress: Progress,
        site: IntArray | None = None,
        trial_designs: float = 0.0,
    ) -> IntArray:
        """Each consumer's group or `NONE`, by part and then along each cut through settled land.

        `site` is each consumer's among those of the `access`.
        """
        task, pieces = partial(_group, self._terms, access, trial_designs), self._pieces
        whole = {"label": np.full(len(self._order), NONE)}

        def solve(parts: list[IntArray], is_seam: bool, part: Progress) -> None:
            take = partial(self._part, site=site, is_seam=is_seam)
            gather(whole, parts, self._runner.map(task, parts, take, part))

        ends = np.linspace(0.8 if pieces.seams else 1, 1, len(pieces.seams) + 1).tolist()
        solve(pieces.parts, False, progress.part(0, ends[0]))
        for seams, start, end in zip(pieces.seams, ends, ends[1:]):
            solve(seam_parts(seams, whole["label"]), True, progress.part(start, end))
        return whole["label"][inverse_order(self._order)]

    def _part(self, rows: IntArray, site: IntArray | None = None, is_seam: bool = False) -> _Part:
        kept, own = None if is_seam else self._blocks.get(_key(rows)), self._order[rows]
        area, blocks = self._area.take(own), None if kept is None else Blocks(**kept)
        return _Part(area.consumers, area.access_yr, None if site is None else site[own], blocks)


def groups_in_parts(
    area: Area, sketch: LvCostSurrogate, trial_designs: float, work: Workspace, progress: Progress
) -> IntArray:
    """Each consumer's group by `group_area`, or `NONE`."""
    return PartSearch(area, sketch, work).groups(None, progress, None, trial_designs)


def distance_groups(
    study: Study, scenario: Scenario, work: Workspace, progress: Progress
) -> IntArray:
    """Each consumer's RElect_MGEC cluster, in parts cut only by region or at wide gaps."""
    one, limits = study.consumers, scenario.clustering
    order = spatial_order(one.xy, -one.power_w)
    xy, power_w = one.xy[order], one.power_w[order]
    is_local = VARIANTS[limits.variant].explorer is Explorer.DBSCAN
    most = scenario.parts.most_consumers if is_local else len(xy)
    parts = split(xy, work.regions(order), most, limits.eps_m + 1, tiles=False).parts
    task = partial(_cluster, limits, study.barriers, study.frame.plane)
    found = work.runner.map(task, parts, lambda rows: (xy[rows], power_w[rows]), progress)
    whole = {"label": np.full(len(xy), NONE)}
    gather(whole, parts, found)
    return whole["label"][inverse_order(order)]


@dataclass(frozen=True)
class _Terms:
    """What all parts share."""

    tables: SupplyCostTables
    barriers: Barriers
    plane: Plane
    surrogate: LvCostSurrogate
    is_coarse: bool


@dataclass(frozen=True)
class _Part:
    consumers: Consumers
    access_yr: FloatArray | None
    site: IntArray | None
    blocks: Blocks | None

    def opened(
        self, terms: _Terms, access: GridAccess | None, progress: Progress
    ) -> tuple[Area, Blocks]:
        """The part's area and blocks. A block has the access of its first consumer."""
        area = Area(self.consumers, terms.tables, terms.barriers, terms.plane, self.access_yr)
        blocks = self.blocks or Blocks.of(
            area, terms.surrogate, terms.is_coarse, progress.part(0, 0)
        )
        if access is None:
            return area, blocks
        first = first_by_label(blocks.block, len(blocks))
        site = None if self.site is None else self.site[first]
        access_yr = access.cost_yr(self.consumers.xy[first], terms.plane, site)
        return area.with_access(access_yr[blocks.block]), blocks


def _key(rows: IntArray) -> tuple[int, int]:
    return int(rows[0]), len(rows)


def _initial(terms: _Terms, access: GridAccess | None, part: _Part, progress: Progress) -> Arrays:
    area, blocks = part.opened(terms, access, progress)
    label, groups = initial_block_groups(area, blocks, terms.surrogate, progress)
    return {"label": label.astype(np.int32), **vars(groups), **vars(blocks)}


def _group(
    terms: _Terms, access: GridAccess | None, trial_designs: float, part: _Part, progress: Progress
) -> Arrays:
    area, blocks = part.opened(terms, access, progress)
    return {"label": group_blocks(area, blocks, terms.surrogate, trial_designs, progress)}


def _cluster(
    limits: Clustering,
    barriers: Barriers,
    plane: Plane,
    part: tuple[FloatArray, FloatArray],
    progress: Progress,
) -> Arrays:
    return {"label": mgec(*part, limits, barriers, plane, progress).label}
