"""The modified minimum spanning tree, which taps any point of an existing or new line.

Ceccato et al. (2025), equation 1 and algorithm 2, lines 5 to 14, doi:10.3390/en18071784.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray
from ..geometry.barriers import NO_BARRIERS, Barriers
from ..geometry.graphs import NO_EDGES, delaunay_edges_within, spanning_forest
from ..geometry.plane import FLAT, Plane, distance, spatial_order
from ..geometry.segments import SegmentIndex
from ..network import Network
from ..progress import SILENT, Progress
from ..tree import RadialTree
from .extension import Extensions
from .grafting import graft, insert_junctions
from .grouping import Grouping, group_villages
from .neighbourhood import Neighbourhood

# How many nearby pieces of the grid a village tries when a barrier hides the nearest.
_OTHER_TAPS = 64


@dataclass(frozen=True)
class _Taps:
    """Where each village would join a set of segments; the gap is inf if barriers forbid it."""

    segment: IntArray
    xy: FloatArray
    gap_m: FloatArray


class StraightRouter:
    """Routes any subset of the villages to the sources in straight lines.

    `sources` are segments, in shape (segments, 2, 2); a substation is one of no length.
    """

    def __init__(
        self,
        xy: FloatArray,
        sources: FloatArray,
        grouping: Grouping | None = None,
        barriers: Barriers = NO_BARRIERS,
        plane: Plane = FLAT,
    ) -> None:
        self.xy, self.sources = xy, sources
        self.grouping, self.barriers, self.plane = grouping, barriers, plane
        self._order = spatial_order(xy)
        self._outside = ~barriers.contain(xy)
        self._clearance_m = barriers.clearance_m(xy)
        self._taps = self._nearest_taps(sources)

    def route(self, villages: BoolArray, progress: Progress = SILENT) -> Extensions:
        """Connect the chosen villages, nearest first. Those that barriers cut off stay unserved."""
        return self._grow(villages, self._taps, self.grouping, progress)[0]

    def spur_m(self, extensions: Extensions) -> FloatArray:
        """The length of a line from each village alone to the grid as extended; inf if blocked."""
        taps = self._taps_on(extensions)
        return np.where(np.isfinite(taps.gap_m), self.plane.length_m(self.xy, taps.xy), np.inf)

    def price_m(self, lines: FloatArray) -> FloatArray:
        """The length of each straight line; inf where it is blocked."""
        length_m = self.plane.length_m(lines[:, 0], lines[:, 1])
        return np.where(self.barriers.block(lines), np.inf, length_m)

    def extend(
        self, extensions: Extensions, villages: BoolArray, progress: Progress = SILENT
    ) -> Extensions:
        """Connect more villages, leaving the lines already drawn where they are."""
        taps = self._taps_on(extensions)
        added, taps_source = self._grow(villages & ~extensions.served, taps, None, progress)
        grafted = taps_source & (taps.segment >= len(self.sources))
        roots = added.network.tree.root[added.node[grafted]]
        line = taps.segment[grafted] - len(self.sources)
        return graft(extensions, added, roots, line, self.plane)

    def with_sources(self, sources: FloatArray) -> StraightRouter:
        """The same villages, with other sources."""
        return StraightRouter(self.xy, sources, self.grouping, self.barriers, self.plane)

    def _grow(
        self, villages: BoolArray, taps: _Taps, grouping: Grouping | None, progress: Progress
    ) -> tuple[Extensions, BoolArray]:
        """The new lines, and which villages' own line starts at their tap."""
        chosen = self._order[(villages & self._outside)[self._order]]
        node, uses_tap = np.full(len(self.xy), NONE), np.zeros(len(self.xy), dtype=bool)
        if not len(chosen):
            return Extensions.nothing(len(self.xy)), uses_tap
        xy = self.xy[chosen]
        growth = _Growth(
            xy, taps.xy[chosen], taps.gap_m[chosen], self.barriers, self._clearance_m[chosen]
        )
        growth.run(self._group_lines(xy, grouping, progress.part(0, 0.2)), progress.part(0.2, 1))
        network, node[chosen] = growth.split_at_junctions(self.plane)
        uses_tap[chosen] = (np.array(growth.host) == NONE) & (node[chosen] != NONE)
        return Extensions(network, node), uses_tap

    def _taps_on(self, extensions: Extensions) -> _Taps:
        return self._nearest_taps(np.concatenate([self.sources, extensions.network.segments]))

    def _nearest_taps(self, segments: FloatArray) -> _Taps:
        index = SegmentIndex(segments)
        segment, tap_xy = index.nearest(self.xy)
        tap_m = np.where(self._outside, distance(self.xy, tap_xy), np.inf)
        hidden = np.flatnonzero(
            self._outside & self.barriers.crossed_by(np.stack([self.xy, tap_xy], axis=1))
        )
        if len(hidden):
            other, other_xy = index.spots_near(self.xy[hidden], _OTHER_TAPS)
            lines = np.stack(np.broadcast_arrays(self.xy[hidden, None], other_xy), axis=2)
            gap_m = distance(lines[:, :, 0], lines[:, :, 1])
            gap_m[self.barriers.crossed_by(lines.reshape(-1, 2, 2)).reshape(gap_m.shape)] = np.inf
            pick = np.arange(len(hidden)), gap_m.argmin(axis=1)
            segment[hidden], tap_xy[hidden] = other[pick], other_xy[pick]
            tap_m[hidden] = gap_m[pick]
        return _Taps(segment, tap_xy, tap_m)

    def _group_lines(
        self, xy: FloatArray, grouping: Grouping | None, progress: Progress
    ) -> IntArray:
        """The minimum spanning tree inside each group of villages."""
        if grouping is None:
            return NO_EDGES
        edges = delaunay_edges_within(xy, group_villages(xy, grouping, progress), progress)
        edges = edges[~self.barriers.crossed_by(xy[edges])]
        length_m = distance(xy[edges[:, 0]], xy[edges[:, 1]])
        return edges[spanning_forest(len(xy), edges, np.round(length_m, 5))]


class _Growth:
    """Prim's algorithm, in which each new line is a source along its whole length.

    Each village is fed by one line, which starts at the fraction `along` of its `host` village's
    line, or on the existing grid where it has no host.
    """

    def __init__(
        self,
        xy: FloatArray,
        tap_xy: FloatArray,
        tap_m: FloatArray,
        barriers: Barriers,
        clearance_m: FloatArray,
    ) -> None:
        self.xy, self.barriers = xy, barriers
        self.neighbourhood = Neighbourhood(xy, tap_xy)
        self.place: list[list[float]] = xy.tolist()
        self.start: list[list[float]] = tap_xy.tolist()
        self.gap_m: list[float] = tap_m.tolist()
        self.clearance_m: list[float] = clearance_m.tolist()
        self.host = [NONE] * len(xy)
        self.along = [0.0] * len(xy)
        self.connected = [False] * len(xy)
        self.queue = [(_key(gap), at) for at, gap in enumerate(self.gap_m) if gap < math.inf]
        heapq.heapify(self.queue)

    def run(self, group_lines: IntArray, progress: Progress) -> None:
        mates: dict[int, list[int]] = {}
        for one, other in group_lines.tolist():
            mates.setdefault(one, []).append(other)
            mates.setdefault(other, []).append(one)
        done = 0
        while self.queue:
            first = heapq.heappop(self.queue)[1]
            if self.connected[first]:
                continue
            self.connected[first] = True
            group = [first]
            for village in group:
                for mate in mates.get(village, ()):
                    if not self.connected[mate]:
                        self.connected[mate] = True
                        self.host[mate], self.along[mate] = village, 1.0
                        self.start[mate] = self.place[village]
                        group.append(mate)
            for village in group:
                if done % 512 == 0:
                    progress.step(done / len(self.xy))
                done += 1
                self._offer_line(village)

    def _offer_line(self, village: int) -> None:
        (x, y), (end_x, end_y) = self.start[village], self.place[village]
        dx, dy = end_x - x, end_y - y
        squared = dx * dx + dy * dy
        for other in self.neighbourhood.around(village, x, y, dx, dy):
            if self.connected[other]:
                continue
            other_x, other_y = self.place[other]
            along = ((other_x - x) * dx + (other_y - y) * dy) / squared if squared else 1.0
            along = 0.0 if along < 0.0 else 1.0 if along > 1.0 else along
            tap = [x + along * dx, y + along * dy]
            gap_m = math.hypot(other_x - tap[0], other_y - tap[1])
            if gap_m >= self.gap_m[other] - 1e-6:
                continue
            if gap_m >= self.clearance_m[other] and self._is_blocked(tap, other):
                along, tap = 1.0, self.place[village]
                gap_m = math.hypot(other_x - end_x, other_y - end_y)
                if gap_m >= self.gap_m[other] or self._is_blocked(tap, other):
                    continue
            self.gap_m[other], self.start[other] = gap_m, tap
            self.host[other], self.along[other] = village, along
            heapq.heappush(self.queue, (_key(gap_m), other))

    def _is_blocked(self, tap: list[float], village: int) -> bool:
        return bool(self.barriers.crossed_by(np.array([[tap, self.place[village]]]))[0])

    def split_at_junctions(self, plane: Plane) -> tuple[Network, IntArray]:
        """The lines as a network, and each village's node in it."""
        count = len(self.xy)
        connected = np.array(self.connected)
        host, along = np.array(self.host), np.array(self.along)
        # Node i is village i, and node count + i is where its line starts.
        starts = count + np.arange(count)
        parent = np.concatenate([starts, host])
        taps = np.flatnonzero(connected & (host != NONE) & (along < 1))
        insert_junctions(parent, starts[taps], host[taps], along[taps])
        # A line that starts at a village needs no node of its own there.
        kept = np.concatenate([connected, connected & ((host == NONE) | (along < 1))])
        tree, new_index = RadialTree(parent).keep(kept)
        xy = np.concatenate([self.xy, np.array(self.start)])[kept]
        return Network.straight(tree, xy, plane), np.where(connected, new_index[:count], NONE)


def _key(gap_m: float) -> int:
    """Gaps to a hundredth of a millimetre, so that equal ones tie whichever CRS they came from."""
    return int(gap_m * 1e5 + 0.5)
