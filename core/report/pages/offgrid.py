"""Table 5 and figures 12 and 13 of Ciller, Lumbreras and González-García, for any off-grid plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import NONE, FloatArray, IntArray, ratio
from ...choices import METHOD_TITLES
from ...plan.accounts import accounts
from ...plan.model import Plan
from ...plan.offgrid_methods import OffgridMethod
from ...plan.search.published import Curve
from ...supply.option import Mode
from ...text.language import tr
from ..field_check import plan_checks
from ..plots.figures import inline_svg, new_plot
from ..summary import by_mode as totals_by_mode
from ..table import Column, Table
from .rendering import render

_LARGE_CLUSTER = 250
"""Figure 12 ends here."""


def cost_table(plan: Plan) -> Table:
    """CAPEX, OPEX and unserved energy, with rows for mini-grids, stand-alone systems and all."""
    books, scenario = accounts(plan), plan.scenario

    def by_mode(values: FloatArray) -> FloatArray:
        modes = [values[books.mode == mode].sum() for mode in (Mode.MINIGRID, Mode.STANDALONE)]
        return np.array([*modes, values.sum()], dtype=float)

    # Lines, poles and meters all have the life of an LV network; the rest of their cost is upkeep.
    network_investment = books.cost.investment - books.generation.investment
    network_yr = network_investment * scenario.finance.discounting.yearly_factor(
        scenario.lv.life_yr
    )
    capex_yr = by_mode(books.generation.capex_yr + network_yr)
    unserved_yr, cost_yr = by_mode(books.generation.unserved_yr), by_mode(books.cost.cost_yr)
    opex_yr = np.maximum(cost_yr - capex_yr - unserved_yr, 0)
    consumers, wanted_kwh_yr = by_mode(books.consumers), by_mode(books.energy_kwh_yr)
    unmet_kwh_yr = by_mode(books.generation.unserved_kwh_yr)
    served_kwh_yr = wanted_kwh_yr - unmet_kwh_yr
    return Table(
        [
            Column("mode", "Supply", np.array(["minigrid", "standalone", "all"])),
            Column("consumers", "Consumers", consumers.astype(np.int64)),
            Column("share", "Share of the consumers", consumers / consumers[-1]),
            Column("capex_cons", "CAPEX a consumer and year", ratio(capex_yr, consumers)),
            Column("opex_cons", "OPEX a consumer and year", ratio(opex_yr, consumers)),
            Column(
                "cnse_cons",
                "Cost of unserved energy a consumer and year",
                ratio(unserved_yr, consumers),
            ),
            Column("cost_cons", "Final cost a consumer and year", ratio(cost_yr, consumers)),
            Column("capex_yr", "CAPEX a year", capex_yr),
            Column("opex_yr", "OPEX a year", opex_yr),
            Column("cnse_yr", "Cost of unserved energy a year", unserved_yr),
            Column("cost_yr", "Final cost a year", cost_yr),
            Column("unmet_kwh", "Unserved energy (kWh a year)", unmet_kwh_yr),
            Column("served", "Share of the demand served", ratio(served_kwh_yr, wanted_kwh_yr)),
            Column("cost_kwh", "Cost of a kWh served", ratio(cost_yr, served_kwh_yr)),
        ]
    )


def curve_table(curve: Curve) -> Table:
    return Table(
        [
            Column("merges", "Merges", curve.merges),
            Column("cost_yr", "Estimated cost a year", curve.cost_yr),
            Column("forced", "Forced by a cost margin (1)", curve.merges > curve.unforced),
        ]
    )


def curve_plot(curve: Curve, plans: dict[OffgridMethod, Plan], currency: str) -> Any:
    """The whole curve, and beside it the last merges, against the designed costs of the `plans`."""
    whole = new_plot(
        tr("Merges"), tr("Estimated cost ({currency} a year)", currency=currency), (9.0, 3.8)
    )
    figure = whole.figure
    places = figure.add_gridspec(1, 2)
    whole.set_subplotspec(places[0])
    end = figure.add_subplot(places[1], xlabel=tr("The last merges"), axisbelow=True)
    end.grid(color="#e4e4e4")
    end.spines[["top", "right"]].set_visible(False)
    turn = int(np.searchsorted(curve.merges, curve.unforced, "right"))
    first = max(min(turn, len(curve.merges) * 24 // 25) - 4, 0)
    for axes, start in ((whole, 0), (end, first)):
        for rows, colour, title in (
            (slice(start, turn), "#0072b2", tr("Merges of the traditional method")),
            (slice(turn - 1, None), "#d55e00", tr("Merges under a cost margin")),
        ):
            if len(curve.merges[rows]) > 1 or rows.stop:
                axes.plot(curve.merges[rows], curve.cost_yr[rows], color=colour, label=title)
        axes.xaxis.get_major_locator().set_params(integer=True, nbins=5)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:,.0f}")
    for method, plan in sorted(plans.items(), reverse=True):
        title, style = (
            tr("{method}, as designed", method=tr(METHOD_TITLES[method])),
            ("-", "--", ":")[method],
        )
        end.axhline(plan.total_cost_yr, color="#444", linewidth=1, linestyle=style, label=title)
    end.legend(frameon=False, fontsize="small")
    return figure


def cluster_sizes(plan: Plan) -> IntArray:
    """Each cluster's consumers, ascending. A stand-alone consumer is a cluster of one."""
    cluster = plan.consumer_cluster
    sizes = np.bincount(cluster[cluster != NONE])
    alone = np.ones(np.sum(cluster == NONE), dtype=np.int64)
    return np.sort(np.concatenate([alone, sizes[sizes > 0]]))


def size_table(plans: dict[OffgridMethod, Plan]) -> Table:
    """For each method and size of cluster, how many there are, and the cumulative shares."""
    parts = []
    for method in sorted(plans):
        size, count = np.unique(cluster_sizes(plans[method]), return_counts=True)
        shares = (np.cumsum(one) / one.sum() for one in (count, count * size))
        parts.append((np.full(len(size), method.name.lower()), size, count, *shares))
    name, size, count, of_clusters, of_consumers = map(np.concatenate, zip(*parts))
    return Table(
        [
            Column("method", "Method", name),
            Column("consumers", "Consumers in a cluster", size),
            Column("clusters", "Clusters of this size", count),
            Column("cum_share", "Share of the clusters up to this size", of_clusters),
            Column("cum_cons", "Share of the consumers in clusters up to this size", of_consumers),
        ]
    )


def size_plot(plans: dict[OffgridMethod, Plan]) -> Any:
    """The cumulative share of clusters by their consumers."""
    axes = new_plot(tr("Consumers in a cluster"), tr("Clusters up to this size (%)"), (9.0, 3.4))
    sizes = {method: cluster_sizes(plans[method]) for method in sorted(plans)}
    at = np.arange(min(max(one[-1] for one in sizes.values()) + 2, _LARGE_CLUSTER))
    for method, size in sizes.items():
        axes.step(
            at,
            100 * np.searchsorted(size, at, "right") / len(size),
            where="post",
            color=("#009e73", "#d55e00", "#0072b2")[method],
            linestyle=("-", "--", ":")[method],
            label=tr(METHOD_TITLES[method]),
        )
    axes.set_ylim(0, 102)
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.legend(frameon=False, fontsize="small", loc="best")
    return axes.figure


def offgrid_report(
    plans: dict[OffgridMethod, Plan], curve: Curve, warnings: Sequence[str] = ()
) -> str:
    """A page on the first method among the `plans`, with the totals of the others."""
    method = min(plans)
    currency = plans[method].scenario.finance.currency
    return render(
        "offgrid.html",
        method=METHOD_TITLES[method],
        currency=currency,
        total=totals_by_mode(accounts(plans[method]))[-1],
        checks=plan_checks(plans[method]),
        columns=cost_table(plans[method]).columns[1:],
        plans=[(METHOD_TITLES[one], plans[one]) for one in sorted(plans)],
        plot=inline_svg(curve_plot(curve, plans, currency)),
        size_plot=inline_svg(size_plot(plans)),
        sizes=[(METHOD_TITLES[one], cluster_sizes(plans[one])) for one in sorted(plans)],
        large=_LARGE_CLUSTER,
        warnings=warnings,
    )
