"""A plan's report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import NONE
from ...errors import InputError
from ...plan.accounts import UNSERVED_TITLE, accounts
from ...plan.model import Plan
from ...plan.rollout.households import arrival_years
from ...plan.rollout.schedule import shortfalls
from ...plan.standalone import UNSERVED
from ...plan.used_settings import UsedSettings
from ...progress import SILENT, Progress
from ...supply.option import Mode
from ...text.language import tr
from .. import certainty
from ..consumers import demand_by_class
from ..field_check import plan_checks
from ..plots.figures import as_image
from ..plots.labels import Label
from ..plots.maps import plan_map
from ..plots.plan import investment_chart
from ..plots.rollout import areas_map, order_chart, years_chart
from ..projects import investment_by_component, largest_projects
from ..summary import by_mode, by_option, headline_figures
from .inputs import input_rows
from .project import project_sheet
from .rendering import render
from .rollout import area_rows, year_rows

_MOST_PROJECTS, _MOST_ON_THE_MAP = 10, 8


def plan_report(
    plan: Plan,
    warnings: Sequence[str] = (),
    cluster: int | None = None,
    progress: Progress = SILENT,
) -> str:
    """One self-contained HTML page in the document's language.

    It is on the whole plan, or on one `cluster`, counted from 0.
    """
    finance = plan.scenario.finance
    shared = {
        "name": plan.study.provenance.project,
        "currency": finance.currency,
        "warnings": warnings,
    }
    if cluster is not None:
        return render("project.html", project=project_sheet(plan, cluster), **shared)

    books = accounts(plan)
    modes, components = by_mode(books), investment_by_component(books, plan.scenario)
    areas, years = area_rows(plan), year_rows(plan)
    projects, project_count = largest_projects(plan, _MOST_PROJECTS)
    labels = [Label(one.name, one.xy) for one in projects[:_MOST_ON_THE_MAP]]
    charts = {
        "map": lambda: plan_map(plan, None, labels),
        "components": lambda: investment_chart(components, finance.currency),
        "years": lambda: years_chart(plan) if years else order_chart(plan),
        **({"areas": lambda: areas_map(plan)} if areas else {}),
    }
    images = {}
    for done, (name, chart) in enumerate(charts.items()):
        progress.step(done / (len(charts) + 1))
        images[name] = as_image(chart())
    largest, works = _largest_network(plan), (plan.grid.works, plan.pools.works)
    return render(
        "plan.html",
        finance=finance,
        figures=headline_figures(modes[-1], finance.currency),
        modes=modes,
        cluster_count=len(plan.networks),
        options=by_option(books),
        unserved=int(books.consumers[books.option == UNSERVED].sum()),
        unserved_title=UNSERVED_TITLE,
        had_power=int(plan.has_power.sum()),
        mv_km=sum(one.extensions.network.length_m.sum() for one in works) / 1000,
        components=components,
        areas=areas,
        years=years,
        building_years=_building_years(years),
        shortfalls=shortfalls(plan) if years else [],
        new_households=int((arrival_years(plan.study) != NONE).sum()) if years else 0,
        projects=projects,
        project_count=project_count,
        margins=certainty.margins(plan, modes),
        close_clusters=certainty.close_clusters(plan, _MOST_PROJECTS),
        price_effects=certainty.price_effects(plan, modes[-1]),
        close_pct=certainty.CLOSE_PCT,
        clear_pct=certainty.CLEAR_PCT,
        step_pct=certainty.STEP_PCT,
        checks=plan_checks(plan),
        inputs=input_rows(plan),
        classes=demand_by_class(plan),
        project=None if largest is None else project_sheet(plan, largest),
        appendix=UsedSettings.of(plan, with_cash_flow=largest is not None),
        images=images,
        **shared,
    )


def cluster_index(plan: Plan, cluster_id: int) -> int:
    """The place from 0 of the cluster with this id."""
    ids = plan.cluster_id.tolist()
    if cluster_id not in ids:
        raise InputError(
            f"There is no cluster {cluster_id} to report on; the plan has {len(ids):,}."
        )
    return int(ids.index(cluster_id))


def _largest_network(plan: Plan) -> int | None:
    """A mini-grid, if the plan has any."""
    is_minigrid = plan.cluster_mode == Mode.MINIGRID
    found = np.flatnonzero(is_minigrid if is_minigrid.any() else plan.is_built)
    return int(found[plan.networks.consumers[found].argmax()]) if len(found) else None


def _building_years(rows: Sequence[dict[str, Any]]) -> str:
    years = [row["year"] for row in rows if row["invest"] > 0]
    if not years or None in years:
        return ""
    return tr("{low} to {high}", low=years[0], high=years[-1]) if years[1:] else str(years[0])
