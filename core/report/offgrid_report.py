"""Table 5 and figure 13 of Ciller, Lumbreras and González-García, for any off-grid plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import FloatArray, ratio
from ..plan.accounts import accounts
from ..plan.model import Plan
from ..plan.offgrid.published import Curve
from ..plan.offgrid.run import OffgridMethod
from ..supply.option import Mode
from .pages import render
from .plots import inline_svg, new_plot
from .table import Column, Table

METHOD_TITLES = ("Least cost", "Enhanced", "Traditional")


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
    costs = (
        ("capex", "CAPEX", capex_yr),
        ("opex", "OPEX", np.maximum(cost_yr - capex_yr - unserved_yr, 0)),
        ("cnse", "Cost of unserved energy", unserved_yr),
        ("cost", "Final cost", cost_yr),
    )
    consumers, wanted_kwh_yr = by_mode(books.consumers), by_mode(books.energy_kwh_yr)
    unmet_kwh_yr = by_mode(books.generation.unserved_kwh_yr)
    served_kwh_yr = wanted_kwh_yr - unmet_kwh_yr
    return Table(
        [
            Column("mode", "Supply", np.array(["minigrid", "standalone", "all"])),
            Column("consumers", "Consumers", consumers.astype(np.int64)),
            Column("share", "Share of the consumers", consumers / consumers[-1]),
            *(
                Column(f"{name}_cons", f"{title} a consumer and year", ratio(values, consumers))
                for name, title, values in costs
            ),
            *(Column(f"{name}_yr", f"{title} a year", values) for name, title, values in costs),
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
    whole = new_plot("Merges", f"Estimated cost ({currency} a year)", (9.0, 3.8))
    figure = whole.figure
    places = figure.add_gridspec(1, 2)
    whole.set_subplotspec(places[0])
    end = figure.add_subplot(places[1], xlabel="The last merges", axisbelow=True)
    end.grid(color="#e4e4e4")
    end.spines[["top", "right"]].set_visible(False)
    turn = int(np.searchsorted(curve.merges, curve.unforced, "right"))
    first = max(min(turn, len(curve.merges) * 24 // 25) - 4, 0)
    for axes, start in ((whole, 0), (end, first)):
        for rows, colour, title in (
            (slice(start, turn), "#0072b2", "Merges of the traditional method"),
            (slice(turn - 1, None), "#d55e00", "Merges under a cost margin"),
        ):
            if len(curve.merges[rows]) > 1 or rows.stop:
                axes.plot(curve.merges[rows], curve.cost_yr[rows], color=colour, label=title)
        axes.xaxis.get_major_locator().set_params(integer=True, nbins=5)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:,.0f}")
    for method, plan in sorted(plans.items(), reverse=True):
        title, style = f"{METHOD_TITLES[method]}, as designed", ("-", "--", ":")[method]
        end.axhline(plan.total_cost_yr, color="#444", linewidth=1, linestyle=style, label=title)
    end.legend(frameon=False, fontsize="small")
    return figure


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
        columns=cost_table(plans[method]).columns[1:],
        plans=[(METHOD_TITLES[one], plans[one]) for one in sorted(plans)],
        plot=inline_svg(curve_plot(curve, plans, currency)),
        warnings=warnings,
    )
