"""Where each feature of a source lies, with its area and its outer rings."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray, expand
from ..geometry.shapes import Kind, Shapes
from ..geometry.simple import SimpleShapes, simple_shapes
from ..progress import Progress
from .sources import BinarySource, Source, TableSource


@dataclass(frozen=True)
class Centres:
    """In the source's CRS, for the features that have a geometry."""

    xy: FloatArray
    area: FloatArray
    rings: Shapes
    """In the order of the features; none unless they were asked for."""
    misfits: dict[Kind, IntArray]
    """The features that are no one place, by their kind: see `Centre`."""


def read_centres(source: Source, any_shape: bool, with_rings: bool, progress: Progress) -> Centres:
    if not isinstance(source, BinarySource):
        return _one_by_one(source, source.geometries(progress, True), any_shape, with_rings)[0]
    nothing = _one_by_one(source, (), any_shape, with_rings)[0]
    blocks, known, count = [nothing], [np.zeros(0, dtype=bool)], 0
    for block in source.binary_blocks(progress):
        simple = simple_shapes(block)
        others = {at: source.from_binary(block[at]) for at in np.flatnonzero(~simple.is_simple)}
        rows = np.array([at for at, one in others.items() if one is not None], dtype=np.int64)
        rest, owner = _one_by_one(source, map(others.get, rows), any_shape, with_rings)
        is_known, xy, area = simple.is_simple, simple.xy, simple.area
        is_known[rows], xy[rows], area[rows] = True, rest.xy, rest.area
        rings = _merged(simple, rest.rings, rows[owner]) if with_rings else rest.rings
        place = count + np.cumsum(is_known) - 1
        misfits = {kind: place[rows[at]] for kind, at in rest.misfits.items()}
        blocks.append(Centres(xy[is_known], area[is_known], rings, misfits))
        known.append(is_known)
        count += len(blocks[-1].xy)
    source.keep(np.concatenate(known), progress)
    return Centres(
        np.concatenate([one.xy for one in blocks]),
        np.concatenate([one.area for one in blocks]),
        _joined([one.rings for one in blocks]),
        {kind: np.concatenate([one.misfits[kind] for one in blocks]) for kind in Kind},
    )


def read_footprints(source: Source, progress: Progress) -> Shapes:
    """After a table's `points`, the outer rings of the shapes that it holds beside them."""
    found = [Shapes.from_paths(Kind.POLYGON, [])]
    if not isinstance(source, TableSource):
        return found[0]
    for block in source.outline_blocks(progress):
        simple = simple_shapes(block)
        others = ((at, source.from_binary(block[at])) for at in np.flatnonzero(~simple.is_simple))
        rings = [(at, r) for at, one in others if one is not None for r in source.outer_rings(one)]
        rest = Shapes.from_paths(Kind.POLYGON, [[ring] for _, ring in rings])
        found.append(_merged(simple, rest, np.array([at for at, _ in rings], dtype=np.int64)))
    return _joined(found)


def _one_by_one(
    source: Source, geometries: Iterable[Any], any_shape: bool, with_rings: bool
) -> tuple[Centres, IntArray]:
    """Also the index of the geometry that each ring is of."""
    numbers, owner = array("d"), array("q")
    rings: list[FloatArray] = []
    misfits: dict[Kind, list[int]] = {kind: [] for kind in Kind}
    for at, geometry in enumerate(geometries):
        x, y, area, misfit = source.centre(geometry, any_shape, rings if with_rings else None)
        numbers.extend((x, y, area))
        owner.extend([at] * (len(rings) - len(owner)))
        if misfit and not any_shape:
            misfits[misfit].append(at)
    centres = np.array(numbers).reshape(-1, 3)
    shapes = Shapes.from_paths(Kind.POLYGON, [[ring] for ring in rings])
    indices = {kind: np.array(rows, dtype=np.int64) for kind, rows in misfits.items()}
    return Centres(centres[:, :2], centres[:, 2].copy(), shapes, indices), np.array(owner)


def _joined(rings: Sequence[Shapes]) -> Shapes:
    sizes = np.concatenate([one.path_sizes for one in rings])
    return Shapes(
        Kind.POLYGON, np.concatenate([one.xy for one in rings]), sizes, np.ones_like(sizes)
    )


def _merged(simple: SimpleShapes, others: Shapes, owner: IntArray) -> Shapes:
    """The rings of a block's simple shapes and of its `others`, in the order of their owners."""
    rings = _joined([simple.rings, others])
    order = np.argsort(np.append(simple.owner, owner), kind="stable")
    sizes = rings.path_sizes
    ring, place = expand(sizes[order])
    xy = rings.xy[(np.cumsum(sizes) - sizes)[order][ring] + place]
    return Shapes(Kind.POLYGON, xy, sizes[order], rings.shape_sizes)
