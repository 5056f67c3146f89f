"""The modified minimum spanning tree, which taps any point of an existing or new line.

Ceccato et al. (2025), equation 1 and algorithm 2, lines 5 to 14, doi:10.3390/en18071784.
"""

from __future__ import annotations

import heapq
import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray, inverse_order
from ...geometry.barriers import NO_BARRIERS
from ...geometry.graphs import NO_EDGES, delaunay_edges_within, spanning_forest
from ...geometry.plane import FLAT, Plane, distance, spatial_order
from ...geometry.segments import SegmentIndex
from ...network.radial import Network
from ...progress import SILENT, Progress
from ...tree import RadialTree
from ..lines import Extensions
from .grafting import graft, insert_junctions
from .grouping import Grouping, group_villages
from .neighbourhood import Neighbourhood


@dataclass(frozen=True)
class _Taps:
    """Where each village would join a set of segments."""

    segment: IntArray
    xy: FloatArray


class StraightRouter:
    """Routes any subset of the villages to the sources in straight lines, on open ground.

    `sources` are segments, in shape (segments, 2, 2); a substation is one of no length.
    """

    def __init__(
        self,
        xy: FloatArray,
        sources: FloatArray,
        grouping: Grouping | None = None,
        plane: Plane = FLAT,
    ) -> None:
        self.xy, self.sources = xy, sources
        self.grouping, self.barriers, self.plane = grouping, NO_BARRIERS, plane
        self._order = spatial_order(xy)
        self._taps = self._nearest_taps(sources)

    def route(self, villages: BoolArray, progress: Progress = SILENT) -> Extensions:
        """Connect the chosen villages, nearest first."""
        return self._grow(villages, self._taps, self.grouping, progress)[0]

    def spur_m(self, extensions: Extensions) -> FloatArray:
        """The length of a line from each village alone to the grid as extended."""
        return (
            self.plane.length_m(self.xy, self._taps_on(extensions, ~extensions.served).xy)
            * ~extensions.served
        )

    def price_m(self, lines: FloatArray) -> FloatArray:
        return self.plane.length_m(lines[:, 0], lines[:, 1])

    def extend(
        self, extensions: Extensions, villages: BoolArray, progress: Progress = SILENT
    ) -> Extensions:
        """Connect more villages, leaving the lines already drawn where they are."""
        taps = self._taps_on(extensions, villages & ~extensions.served)
        added, taps_source = self._grow(villages & ~extensions.served, taps, None, progress)
        grafted = taps_source & (taps.segment >= len(self.sources))
        roots = added.network.tree.root[added.node[grafted]]
        line = taps.segment[grafted] - len(self.sources)
        return graft(extensions, added, roots, line, self.plane)

    def with_sources(self, sources: FloatArray) -> StraightRouter:
        return StraightRouter(self.xy, sources, self.grouping, self.plane)

    def _grow(
        self, villages: BoolArray, taps: _Taps, grouping: Grouping | None, progress: Progress
    ) -> tuple[Extensions, BoolArray]:
        """The new lines, and which villages' own line starts at their tap."""
        chosen = self._order[villages[self._order]]
        node, uses_tap = np.full(len(self.xy), NONE), np.zeros(len(self.xy), dtype=bool)
        if not len(chosen):
            return Extensions.nothing(len(self.xy)), uses_tap
        xy = self.xy[chosen]
        growth = _Growth(xy, taps.xy[chosen], progress)
        growth.run(_group_lines(xy, grouping, progress.part(0, 0.2)), progress.part(0.2, 1))
        network, node[chosen] = growth.split_at_junctions(self.plane)
        uses_tap[chosen] = np.array(growth.host) == NONE
        return Extensions(network, node), uses_tap

    def _taps_on(self, extensions: Extensions, villages: BoolArray) -> _Taps:
        """The taps, with those of the `villages` moved to the extensions where these are nearer."""
        segments, asked = extensions.network.segments, self._order[villages[self._order]]
        if not len(segments) or not len(asked):
            return self._taps
        index, gap_m = SegmentIndex(segments), distance(self.xy, self._taps.xy)
        asked = asked[index.may_be_within(self.xy[asked], gap_m[asked])]
        found, found_xy = index.nearest(self.xy[asked])
        is_nearer = distance(self.xy[asked], found_xy) < gap_m[asked]
        segment, xy = self._taps.segment.copy(), self._taps.xy.astype(float)
        segment[asked[is_nearer]] = len(self.sources) + found[is_nearer]
        xy[asked[is_nearer]] = found_xy[is_nearer]
        return _Taps(segment, xy)

    def _nearest_taps(self, segments: FloatArray) -> _Taps:
        # Neighbours search the same branches of the index, so asking in order is quicker.
        segment, tap_xy = SegmentIndex(segments).nearest(self.xy[self._order])
        back = inverse_order(self._order)
        return _Taps(segment[back], tap_xy[back])


def _group_lines(xy: FloatArray, grouping: Grouping | None, progress: Progress) -> IntArray:
    """The minimum spanning tree inside each group of villages."""
    if grouping is None:
        return NO_EDGES
    edges = delaunay_edges_within(xy, group_villages(xy, grouping, progress), progress)
    length_m = distance(xy[edges[:, 0]], xy[edges[:, 1]])
    return edges[spanning_forest(len(xy), edges, np.round(length_m, 5))]


class _Growth:
    """Prim's algorithm, in which each new line is a source along its whole length.

    Each village is fed by one line, which starts at the fraction `along` of its `host` village's
    line, or on the existing grid where it has no host.
    """

    def __init__(self, xy: FloatArray, tap_xy: FloatArray, progress: Progress) -> None:
        self.xy, self.count = xy, len(xy)
        self.neighbourhood = Neighbourhood(xy, tap_xy, progress)
        self.x, self.y = (array("d", axis) for axis in xy.T.tolist())
        self.start_x, self.start_y = (array("d", axis) for axis in tap_xy.T.tolist())
        self.gap_m = array("d", distance(xy, tap_xy).tolist())
        self.host = [NONE] * len(xy)
        self.along = [0.0] * len(xy)
        self.connected = bytearray(len(xy))
        # Most villages get a nearer new line long before their own tap's turn, so taps wait in
        # a sorted list, and the heap holds only the gaps to new lines.
        self.taps = sorted(self._key(gap_m, at) for at, gap_m in enumerate(self.gap_m))
        self.heap: list[int] = []

    def _key(self, gap_m: float, village: int) -> int:
        """Gaps to a hundredth of a millimetre, so that equal ones tie whatever their CRS was."""
        return int(gap_m * 1e5 + 0.5) * self.count + village

    def _nearest_first(self) -> Iterator[int]:
        for tap in self.taps:
            while self.heap and self.heap[0] < tap:
                yield heapq.heappop(self.heap) % self.count
            yield tap % self.count

    def run(self, group_lines: IntArray, progress: Progress) -> None:
        mates: dict[int, list[int]] = {}
        for one, other in group_lines.tolist():
            mates.setdefault(one, []).append(other)
            mates.setdefault(other, []).append(one)
        done = 0
        for first in self._nearest_first():
            if self.connected[first]:
                continue
            self.connected[first] = True
            group = [first]
            for village in group:
                for mate in mates.get(village, ()):
                    if not self.connected[mate]:
                        self.connected[mate] = True
                        self.host[mate], self.along[mate] = village, 1.0
                        self.start_x[mate], self.start_y[mate] = self.x[village], self.y[village]
                        group.append(mate)
            for village in group:
                if done % 512 == 0:
                    progress.step(done / self.count)
                done += 1
                self._update_gaps(village)

    def _update_gaps(self, village: int) -> None:
        x, y = self.start_x[village], self.start_y[village]
        dx, dy = self.x[village] - x, self.y[village] - y
        squared = dx * dx + dy * dy
        for other in self.neighbourhood.around(village, x, y, dx, dy):
            if self.connected[other]:
                continue
            other_x, other_y = self.x[other], self.y[other]
            along = ((other_x - x) * dx + (other_y - y) * dy) / squared if squared else 1.0
            along = 0.0 if along < 0.0 else 1.0 if along > 1.0 else along
            tap_x, tap_y = x + along * dx, y + along * dy
            gap_m = math.hypot(other_x - tap_x, other_y - tap_y)
            if gap_m < self.gap_m[other] - 1e-6:
                self.gap_m[other], self.start_x[other], self.start_y[other] = gap_m, tap_x, tap_y
                self.host[other], self.along[other] = village, along
                heapq.heappush(self.heap, self._key(gap_m, other))

    def split_at_junctions(self, plane: Plane) -> tuple[Network, IntArray]:
        """The lines as a network, and each village's node in it."""
        host, along = np.array(self.host), np.array(self.along)
        # Node i is village i, and node count + i is where its line starts.
        starts = self.count + np.arange(self.count)
        parent = np.concatenate([starts, host])
        taps = np.flatnonzero((host != NONE) & (along < 1))
        insert_junctions(parent, starts[taps], host[taps], along[taps])
        # A line that starts at a village needs no node of its own there.
        kept = np.concatenate([np.ones(self.count, dtype=bool), (host == NONE) | (along < 1)])
        tree, new_index = RadialTree(parent).keep(kept)
        xy = np.concatenate([self.xy, np.column_stack([self.start_x, self.start_y])])[kept]
        return Network.straight(tree, xy, plane), new_index[: self.count]
