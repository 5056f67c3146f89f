"""The maps of a plan and of one network."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray
from ...geometry.shapes import Kind
from ...plan.model import Plan
from ...plan.rollout.areas import plan_areas
from ...supply.option import Mode
from ...text.language import number, tr
from ..consumers import MapPoints
from ..palette import MODE_COLOURS, MODE_TITLES, MV_COLOUR
from .figures import new_plot
from .labels import Label, draw_labels

_MOST_FOR_LV = 3000
_MOST_SEGMENTS, _MOST_AREA_NAMES, _MOST_SUBSTATION_NAMES = 20_000, 25, 12
_DOTS_ACROSS = 600
_SUBSTATION_COLOUR = "#d55e00"


def plan_map(
    plan: Plan,
    shown: BoolArray | None = None,
    labels: Sequence[Label] = (),
    size_in: tuple[float, float] = (7.5, 6.0),
) -> Any:
    """Consumers by mode with the lines around them, and the names of substations and areas.

    With no mask of the `shown` consumers, it shows all and the lines that reach them. `size_in` is
    without the legend.
    """
    axes, study, points = new_plot("", "", size_in), plan.study, MapPoints.of(plan, shown)
    is_small = size_in[0] < 5
    works = (plan.grid.works, plan.pools.works)
    new_mv = np.concatenate([one.extensions.network.segments for one in works])
    clusters = np.isin(np.arange(len(plan.networks)), points.cluster)
    held = [points.xy, plan.networks.site_xy[clusters], *[new_mv.reshape(-1, 2)] * (shown is None)]
    _set_view(axes, np.concatenate(held), size_in[0] / size_in[1])

    size = float(
        np.clip(size_in[0] * (14 if is_small else 20) / math.sqrt(len(points.xy)), 1.1, 4.5)
    )
    dots = [(NONE, tr("Has power"), "#bbbbbb")]
    for mode in reversed(Mode):
        dots.append((mode, tr(MODE_TITLES[mode.name.lower()]), MODE_COLOURS[mode.name.lower()]))
    for code, title, colour in dots:
        _draw_points(axes, points.xy[points.mode == code], title, "o", ms=size, mew=0, c=colour)

    is_point = (study.sources[:, 0] == study.sources[:, 1]).all(axis=1)
    if study.areas is not None and study.areas.shapes.kind is Kind.POLYGON and shown is None:
        borders = study.areas.shapes.segments()
        _draw_seen(axes, borders, tr("Area"), color="#b79fc9", lw=0.8, zorder=1)
    _draw_seen(axes, study.barriers.segments, tr("Barrier"), color="#a5d5f2", lw=1.5, zorder=1)
    _draw_seen(axes, study.sources[~is_point], tr("Existing grid"), color="#888888", lw=1.6)
    _draw_seen(axes, new_mv, tr("New MV line"), color=MV_COLOUR, lw=1.5 if is_small else 0.9)
    transformer_xy = study.existing.transformer_xy
    if len(transformer_xy):
        _draw_points(axes, transformer_xy, tr("Existing transformer"), "D", ms=2.5, c="#555555")
        is_point[-len(transformer_xy) :] = False
    style = {"ms": 6, "mec": "w", "c": _SUBSTATION_COLOUR}
    _draw_points(axes, study.sources[is_point, 0], tr("Substation"), "s", **style)
    if (shown is not None or len(points.xy) <= _MOST_FOR_LV) and 0 < clusters.sum() < _MOST_FOR_LV:
        networks, width = plan.networks.where(clusters), 0.7 if is_small else 0.4
        segments = networks.wiring.lines.segments
        draw_lines(axes, segments, tr("LV line"), color="#444444", lw=width, zorder=1)
        style = {"ms": 8 if is_small else size + 1, "mfc": "w", "mec": "k", "mew": 0.8}
        _draw_points(axes, networks.site_xy, tr("Source"), "^", **style)
    _finish(axes, 2 if is_small else 4, 8 if is_small else 9)
    _make_room_for_legend(axes, 2 if is_small else 4)
    if shown is None:
        names = [*labels, *_substation_labels(plan), *area_labels(plan, points)]
        draw_labels(axes, names, 70 * size_in[0])
    return axes


def _make_room_for_legend(axes: Any, columns: int) -> None:
    """The automatic layout cuts off a legend under axes of a fixed shape."""
    width_in, height_in = axes.figure.get_size_inches()
    legend_in = 0.2 + 0.19 * math.ceil(len(axes.get_legend().get_texts()) / columns)
    axes.figure.set_size_inches(width_in, height_in + legend_in)
    bottom = legend_in / (height_in + legend_in)
    axes.set_position([0.005, bottom, 0.99, 0.995 - bottom])


def area_labels(plan: Plan, points: MapPoints) -> list[Label]:
    """Of the areas with the most consumers, each among its own."""
    if plan.study.areas is None:
        return []
    names, found = plan_areas(plan).names, []
    counts = np.bincount(points.area, minlength=len(names))[:-1]
    for area in np.argsort(-counts, kind="stable")[:_MOST_AREA_NAMES].tolist():
        if counts[area]:
            xy = points.xy[points.area == area]
            middle = xy[np.hypot(*(xy - xy.mean(axis=0)).T).argmin()]
            found.append(Label(str(names[area]), middle, is_area=True))
    return found


def _substation_labels(plan: Plan) -> list[Label]:
    """Those that feed new lines first. One with no name goes by its sub_id."""
    substations, known = plan.study.substations, plan.study.provenance
    network = plan.grid.extensions.network
    is_used = np.isin(np.arange(len(substations)), substations.at(network.xy[network.tree.is_root]))
    names = dict(zip(substations.at(known.substation_xy).tolist(), known.substation_names))
    return [
        Label(names.get(at) or tr("Substation {id}", id=at + 1), substations.xy[at], "#d55e00")
        for at in np.argsort(~is_used, kind="stable")[:_MOST_SUBSTATION_NAMES].tolist()
    ]


def _view(axes: Any) -> tuple[FloatArray, FloatArray]:
    low, high = np.array([axes.get_xlim(), axes.get_ylim()]).T
    return low, high


def _draw_points(axes: Any, xy: FloatArray, label: str, marker: str, **style: Any) -> None:
    low, high = _view(axes)
    xy = xy[((xy >= low) & (xy <= high)).all(axis=1)]
    if len(xy):
        axes.plot(*xy.T, marker, label=label, **style)


def _draw_seen(axes: Any, segments: FloatArray, label: str, **style: Any) -> None:
    """The segments in view. Very many are drawn to the nearest dot, and then once each."""
    low, high = _view(axes)
    segments = segments[
        ((segments.max(axis=1) >= low) & (segments.min(axis=1) <= high)).all(axis=1)
    ]
    if len(segments) > _MOST_SEGMENTS:
        dot_m = (high[0] - low[0]) / _DOTS_ACROSS
        dots = np.round(segments / dot_m)
        segments = np.unique(dots[(dots[:, 0] != dots[:, 1]).any(axis=1)], axis=0) * dot_m
        style["lw"] /= 2
    draw_lines(axes, segments, label, **style)


def draw_lines(axes: Any, segments: FloatArray, label: str, **style: Any) -> None:
    if len(segments):
        apart = np.concatenate([segments, np.full((len(segments), 1, 2), np.nan)], axis=1)
        axes.plot(*apart.reshape(-1, 2).T, label=label, **style)


def frame_map(axes: Any, xy: FloatArray) -> None:
    """Show the places at `xy`, with a scale bar, a north arrow and a legend."""
    _set_view(axes, xy, 1.35)
    _finish(axes, 4, 9)


def _set_view(axes: Any, xy: FloatArray, aspect: float) -> None:
    middle, span = (xy.min(axis=0) + xy.max(axis=0)) / 2, np.ptp(xy, axis=0)
    half_m = max(span[0], span[1] * aspect, 100.0) * 0.56 * np.array([1, 1 / aspect])
    (left, bottom), (right, top) = middle - half_m, middle + half_m
    axes.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[], aspect="equal")


def _finish(axes: Any, legend_columns: int, size_pt: float) -> None:
    for spine in axes.spines.values():
        spine.set(visible=True, color="#bbbbbb")
    (left, bottom), (right, top) = _view(axes)
    most_m = (right - left) / 4
    tens = 10 ** math.floor(math.log10(most_m))
    bar_m = max(step * tens for step in (1, 2, 5) if step * tens <= most_m)
    end, level = right - most_m / 10, bottom + (top - bottom) * 0.02
    axes.plot([end - bar_m, end], [level, level], color="k", lw=2.5, solid_capstyle="butt")
    text = f"{number(bar_m / 1000)} km" if bar_m >= 1000 else f"{number(bar_m)} m"
    axes.text(end - bar_m / 2, level + (top - bottom) * 0.012, text, ha="center", size=size_pt)
    axes.text(0.03, 0.98, "N\n↑", transform=axes.transAxes, ha="center", va="top", size=size_pt)
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "columnspacing": 1.2}
    legend = axes.legend(ncol=legend_columns, frameon=False, fontsize=size_pt, **place)
    for handle in legend.get_lines():
        handle.set_markersize(7)
