"""What an MV line to each consumer's place would cost a year."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import NONE, FloatArray, IntArray
from ...geometry.plane import Plane
from ...geometry.segments import SegmentIndex
from ...grid.design.designer import GridDesign, MvDesigner
from ...progress import SILENT, Progress
from ...scenario.files import changed
from ...scenario.model import Scenario
from ..model import Study
from ..pricing.options import route_grid
from .initial import InitialGroups

_OPTIMISTIC_SPUR_M = 1000.0
"""The initial grouping supposes that the grid may come this near to anybody."""
_EXACT_M = 5000.0


@dataclass(frozen=True)
class GridAccess:
    """The MV lines that consumers could tap, and what a metre of the way costs a year."""

    segments: FloatArray
    metre_yr: float
    most_m: float = np.inf
    """No way counts as longer."""
    site_xy: FloatArray = field(default_factory=lambda: np.empty((0, 2)))
    site_metre_yr: FloatArray = field(default_factory=lambda: np.empty(0))
    """The price of a metre round each site; infinite where a barrier or limit keeps it out."""

    @classmethod
    def optimistic(cls, study: Study, scenario: Scenario) -> GridAccess:
        """As if the grid were within 1 km of everybody, to favour viable villages."""
        return cls(study.sources, _metre_yr(scenario), _OPTIMISTIC_SPUR_M)

    @classmethod
    def routed(
        cls, study: Study, scenario: Scenario, groups: InitialGroups, progress: Progress
    ) -> GridAccess:
        """With the lines that pay for the initial `groups`, at local ground prices."""
        if not len(groups.site_xy):
            return cls(study.sources, _metre_yr(scenario))
        rough = changed(scenario, {"grid": {"local_search": False}})
        silent = replace(progress, info=SILENT.info, warn=SILENT.warn)
        demand = (groups.saving_yr, groups.peak_kw, groups.sent_kwh_yr)
        grid = route_grid(study, rough, groups.site_xy, *demand, silent)
        return cls.of_design(study, scenario, groups.site_xy, grid)

    @classmethod
    def of_design(
        cls, study: Study, scenario: Scenario, site_xy: FloatArray, grid: GridDesign
    ) -> GridAccess:
        """With the lines of a design for these sites."""
        lines = grid.extensions
        segments = np.concatenate([study.sources, lines.network.segments])
        # A metre on both sides keeps these ratios near one where there is no line to judge by.
        detour = (lines.priced_m.sum() + 1) / (lines.network.length_m.sum() + 1)
        usual_yr, out = float(_metre_yr(scenario) * detour), ~grid.served
        spur_m = _distance_m(site_xy[out], segments, study.frame.plane)
        site_yr = np.full(len(site_xy), usual_yr)
        site_yr[out] = np.nan_to_num((grid.cost.cost_yr[out] + usual_yr) / (spur_m + 1), nan=np.inf)
        return cls(segments, usual_yr, np.inf, site_xy, site_yr)

    def cost_yr(self, xy: FloatArray, plane: Plane, site: IntArray | None = None) -> FloatArray:
        """What a line to each place would cost. `site` is the one that it belongs to, or `NONE`."""
        distance_m = np.minimum(_distance_m(xy, self.segments, plane, self.most_m), self.most_m)
        if not len(self.site_xy):
            return np.asarray(distance_m * self.metre_yr)
        apart_m, nearest = cKDTree(self.site_xy).query(xy)
        site = np.full(len(xy), NONE) if site is None else site
        site = np.where((site == NONE) & (apart_m < distance_m), nearest, site)
        metre_yr = np.append(self.site_metre_yr, self.metre_yr)[site]
        return np.asarray(np.maximum(distance_m, 1e-3) * metre_yr)


def optimistic_access_yr(study: Study, scenario: Scenario) -> FloatArray:
    """Each consumer's cost by `GridAccess.optimistic`."""
    return GridAccess.optimistic(study, scenario).cost_yr(study.consumers.xy, study.frame.plane)


def routed_access_yr(
    study: Study, scenario: Scenario, label: IntArray, villages: InitialGroups, progress: Progress
) -> FloatArray:
    """Each consumer's cost by `GridAccess.routed`."""
    access = GridAccess.routed(study, scenario, villages, progress)
    return access.cost_yr(study.consumers.xy, study.frame.plane, label)


def line_access_yr(
    xy: FloatArray, segments: FloatArray, study: Study, scenario: Scenario
) -> FloatArray:
    """By a straight line on plain ground from the nearest of the `segments`."""
    return _distance_m(xy, segments, study.frame.plane) * _metre_yr(scenario)


def _distance_m(
    xy: FloatArray, segments: FloatArray, plane: Plane, exact_m: float = _EXACT_M
) -> FloatArray:
    """To the nearest segment or, beyond `exact_m`, to the nearest of some spots along them."""
    index = SegmentIndex(segments)
    is_near = index.may_be_within(xy, np.full(len(xy), min(exact_m, _EXACT_M)))
    end_xy = np.empty((len(xy), 2))
    end_xy[is_near] = index.nearest(xy[is_near])[1]
    if not is_near.all():
        end_xy[~is_near] = index.spots[cKDTree(index.spots).query(xy[~is_near])[1]]
    return plane.length_m(xy, end_xy)


def _metre_yr(scenario: Scenario) -> float:
    nobody = np.empty(0)
    return MvDesigner(nobody, nobody, scenario).cost_yr_m
