"""The table and the page that help to choose Eps and MinPts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import FloatArray, IntArray
from ...progress import SILENT, Progress
from ...settlements.sensitivity import Sensitivity, knee
from ...text.language import noted, tr, with_marks
from ..plots.figures import inline_svg, new_plot
from ..table import Column, Table
from .rendering import render

_CURVE_POINTS = 600
_LEGEND = {"title": "MinPts", "loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}


def _indicators(study: Sensitivity) -> list[tuple[str, str, FloatArray | IntArray]]:
    return [
        ("clusters", noted("Clusters"), study.clusters),
        ("people_pct", noted("People in clusters (%)"), study.people_pct),
        ("area_pct", noted("Study area in clusters (%)"), study.area_pct),
        ("people_km2", noted("People a km² of clustered land"), study.people_km2),
    ]


def sensitivity_table(study: Sensitivity) -> Table:
    row, column = np.indices(study.clusters.shape).reshape(2, -1)
    return Table(
        [
            Column("eps_m", "Eps (m)", study.eps_m[column]),
            Column("min_pts", "MinPts", study.min_people[row]),
            *(Column(name, label, values.ravel()) for name, label, values in _indicators(study)),
            Column("people", "People in clusters", study.people.ravel()),
            Column("area_km2", "Land in clusters (km²)", study.land_m2.ravel() / 1e6),
            Column("knee_m", "Eps at the k-distance knee (m)", study.knee_m[row]),
            Column("eq2_eps_m", "Eps at the mean density (m)", study.even_eps_m[row]),
        ]
    )


def sensitivity_report(
    study: Sensitivity, warnings: Sequence[str] = (), progress: Progress = SILENT
) -> str:
    table, plots = sensitivity_table(study), []
    for _, label, values in _indicators(study):
        plots.append(_indicator_plot(study, label, values))
        progress.check()
    return render(
        "sensitivity.html",
        study=study,
        suggestions=list(zip(study.min_people, study.knee_m, study.even_eps_m)),
        distances=_distance_plot(study),
        plots=plots,
        rows=list(zip(*(column.values for column in table.columns[:6]))),
        warnings=warnings,
    )


def _indicator_plot(study: Sensitivity, label: str, values: FloatArray | IntArray) -> str:
    axes = new_plot("Eps (m)", tr(label), (4.3, 3.1))
    for count, row in zip(study.min_people, values):
        axes.plot(study.eps_m, row, marker="o", markersize=4, label=with_marks(f"{count:g}"))
    axes.set_ylim(0, 1.06 * np.nan_to_num(values).max() or 1)
    axes.legend(**_LEGEND)
    return inline_svg(axes.figure)


def _distance_plot(study: Sensitivity) -> str:
    axes = new_plot(tr("Places, from the densest (%)"), tr("Distance that holds MinPts (m)"))
    for count, rising_m in zip(study.min_people, study.sorted_core_m):
        share_pct = np.linspace(0, 100, len(rising_m))
        drawn = np.linspace(0, len(rising_m) - 1, min(len(rising_m), _CURVE_POINTS)).astype(int)
        (line,) = axes.plot(share_pct[drawn], rising_m[drawn], label=with_marks(f"{count:g}"))
        if len(rising_m):
            at = knee(rising_m)
            axes.plot(share_pct[at], rising_m[at], "o", color=line.get_color())
    # A few remote places would otherwise flatten every curve.
    top_m = 3 * np.nan_to_num(study.knee_m).max()
    axes.set_ylim(0, min(top_m or np.inf, axes.get_ylim()[1]))
    axes.legend(**_LEGEND)
    return inline_svg(axes.figure)
