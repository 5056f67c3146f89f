"""Estimated network costs as tables and as a page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..geometry.shapes import Shapes
from ..lv.estimator.check import TOLERANCE_PCT, Check, share_within_pct
from ..lv.estimator.metrics import LABELS
from ..lv.estimator.model import Estimator
from .pages import render
from .plots import inline_svg, new_plot
from .table import Column, Table


def estimate_table(
    estimator: Estimator, check: Check, site_xy: FloatArray, keys: Sequence[Column]
) -> Table:
    """Each cluster at its demand-weighted centre, with its cost and its metrics."""
    metrics = {**estimator.metrics, "consumers": estimator.metrics["consumers"].astype(int)}
    return Table(
        [
            *keys,
            Column("cost_yr", "Network cost a year", estimator.cost_yr),
            Column("basis", "Basis", np.where(estimator.is_designed, "design", "estimate")),
            Column.of_ids("model", "Model", estimator.model_of(estimator.metrics)),
            Column("mst_yr", "Estimate from the MST alone", check.mst_only_yr),
            Column("design_yr", "Cost of a detailed design", check.designed_yr),
            Column("error_pct", "Error of the estimate (%)", check.error_pct),
            Column("mst_er_pct", "Error of the MST alone (%)", check.mst_error_pct),
            *(Column(name, label, metrics[name]) for name, label in LABELS.items()),
        ],
        Shapes.points(site_xy),
    )


def coefficient_table(estimator: Estimator) -> Table:
    """A row for each term of each fitted model."""
    starts_km = np.append(0, estimator.bounds_km)
    ends_km = np.append(estimator.bounds_km, np.nan)
    fits = {at: one.regression for at, one in enumerate(estimator.models) if one.regression}
    model = np.array([at for at, fit in fits.items() for _ in fit.coefficient], dtype=int)
    terms = [name for fit in fits.values() for name in ("constant", *fit.names)]

    def column(name: str, label: str, field: str) -> Column:
        return Column(name, label, np.hstack([[], *(getattr(fit, field) for fit in fits.values())]))

    return Table(
        [
            Column.of_ids("model", "Model", model),
            Column("from_km", "From an MST of (km)", starts_km[model]),
            Column("to_km", "Up to an MST of (km)", ends_km[model]),
            Column("metric", "Metric", np.array(terms, dtype=str)),
            column("estimate", "Coefficient", "coefficient"),
            column("std_error", "Standard error", "standard_error"),
            column("t_stat", "t statistic", "t_statistic"),
            column("p_value", "p-value", "p_value"),
            Column("adj_r2", "Adjusted R²", np.array([fits[at].adjusted_r2 for at in model])),
        ]
    )


def estimate_report(
    estimator: Estimator, check: Check, currency: str, warnings: Sequence[str] = ()
) -> str:
    """The errors beside those of the MST alone, and each model's terms and levels."""
    errors = {"Estimator": check.error_pct, "MST alone": check.mst_error_pct}
    errors = {name: np.sort(np.abs(one[np.isfinite(one)])) for name, one in errors.items()}
    return render(
        "estimates.html",
        estimator=estimator,
        currency=currency,
        checked=check.checked,
        scores=[
            (name, share_within_pct(one), np.median(one), one[-1])
            for name, one in errors.items()
            if len(one)
        ],
        plot=inline_svg(_error_plot(errors)) if check.checked else "",
        starts_km=np.append(0, estimator.bounds_km),
        labels=LABELS,
        warnings=warnings,
    )


def _error_plot(errors: dict[str, FloatArray]) -> Any:
    axes = new_plot("Error of the estimate (%)", "Networks with a smaller error (%)")
    for name, error_pct in errors.items():
        share_pct = np.linspace(0, 100, len(error_pct) + 1)
        axes.step(np.append(0, error_pct), share_pct, where="post", label=name)
    axes.axvline(TOLERANCE_PCT, color="#999999", linestyle="--", linewidth=1)
    widest_pct = max(one[-1] for one in errors.values())
    axes.set(xlim=(0, np.clip(widest_pct, 1.5 * TOLERANCE_PCT, 100)), ylim=(0, 101))
    axes.legend(loc="lower right")
    return axes.figure
