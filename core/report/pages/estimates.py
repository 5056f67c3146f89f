"""Estimated network costs as tables and as a page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import FloatArray
from ...geometry.shapes import Shapes
from ...lv.estimator.check import TOLERANCE_PCT, Check, absolute_errors_yr, share_within_pct
from ...lv.estimator.metrics import LABELS
from ...lv.estimator.model import Estimator, Model
from ...text.language import percent, tr
from ..plots.figures import inline_svg, new_plot
from ..table import Column, Table
from .rendering import render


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
    errors = {tr("Estimator"): check.error_pct, tr("MST alone"): check.mst_error_pct}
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
        absolute_plot=inline_svg(_absolute_plot(estimator, check, currency))
        if check.checked
        else "",
        medoid_plots=[
            inline_svg(_medoid_plot(model, currency)) if len(model.distance_sums) > 1 else ""
            for model in estimator.models
        ],
        starts_km=np.append(0, estimator.bounds_km),
        labels=LABELS,
        warnings=warnings,
    )


def _cumulative_plot(errors: dict[str, FloatArray], label: str) -> Any:
    axes = new_plot(label, tr("Networks with a smaller error (%)"))
    for name, error in errors.items():
        share_pct = np.linspace(0, 100, len(error) + 1)
        axes.step(np.append(0, np.sort(error)), share_pct, where="post", label=name)
    axes.set_ylim(0, 101)
    axes.legend(loc="lower right")
    return axes


def _error_plot(errors: dict[str, FloatArray]) -> Any:
    """The paper's figure 10."""
    axes = _cumulative_plot(errors, tr("Error of the estimate (%)"))
    axes.axvline(TOLERANCE_PCT, color="#999999", linestyle="--", linewidth=1)
    widest_pct = max(one[-1] for one in errors.values())
    axes.set_xlim(0, np.clip(widest_pct, 1.5 * TOLERANCE_PCT, 100))
    return axes.figure


def _absolute_plot(estimator: Estimator, check: Check, currency: str) -> Any:
    """The paper's figure 11."""
    errors = dict(zip((tr("Estimator"), tr("MST alone")), absolute_errors_yr(estimator, check)))
    axes = _cumulative_plot(
        errors, tr("Error of the estimate ({currency} a year)", currency=currency)
    )
    # One very large network would squeeze all the others against the axis.
    axes.set_xlim(0, max(np.quantile(one, 0.99) for one in errors.values()) or 1)
    axes.xaxis.set_major_formatter("{x:,g}")
    return axes.figure


def _medoid_plot(model: Model, currency: str) -> Any:
    """The paper's figure 7, for one model."""
    axes = new_plot(
        tr("Representative networks"),
        tr("Sum of distances ({currency})", currency=currency),
        (7.5, 2.8),
    )
    counts, sums = list(model.distance_sums), list(model.distance_sums.values())
    axes.plot(counts, sums, "o-", label=tr("Tried, with the gain on the step before"))
    axes.plot(counts[-1], sums[-1], "D", markersize=9, label=tr("Taken"))
    for count, total, before in zip(counts[1:], sums[1:], sums):
        gain = percent(100 * (1 - total / before), 0)
        axes.annotate(gain, (count, total), (0, 9), textcoords="offset points", ha="center")
    axes.set(xticks=counts, ylim=(0, 1.2 * max(sums)))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(loc="lower left")
    return axes.figure
