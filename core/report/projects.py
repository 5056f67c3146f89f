"""A plan's projects, which are what one contract would build, and its investment by component."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import NONE, FloatArray, IntArray, sum_by_label
from ..plan.accounts import Accounts, accounts
from ..plan.model import Plan
from ..plan.rollout.areas import OUTSIDE, plan_areas
from ..plan.rollout.schedule import schedule
from ..scenario.model import Scenario
from ..supply.bill import investment_items
from ..supply.option import Mode
from ..text.language import tr
from .summary import Totals
from .tables.lines import extension_index


@dataclass(frozen=True)
class Project:
    """A grid extension, a mini-grid with those linked to it, or a network on the existing grid."""

    name: str
    totals: Totals
    xy: FloatArray
    area: str
    """That of its central network, whose site is at `xy`."""
    year: int | None
    """In which it is finished."""


def largest_projects(plan: Plan, most: int) -> tuple[list[Project], int]:
    """Those with the most investment, in that order, and the count of all."""
    books, count = accounts(plan), len(plan.networks)
    lines = plan.grid.extensions
    extension = np.append(extension_index(lines.network), NONE)[lines.node]
    key = np.where(extension == NONE, plan.plant, count + extension)
    project: IntArray = np.append(key, NONE)[books.cluster]
    keys = np.unique(project[project != NONE])
    investment = sum_by_label(project, books.cost.investment, int(keys.max(initial=0)) + 1)
    found = []
    for one in keys[np.argsort(-investment[keys], kind="stable")][:most].tolist():
        clusters = books.cluster[project == one]
        sites = plan.networks.site_xy[clusters]
        middle = int(clusters[np.hypot(*(sites - sites.mean(axis=0)).T).argmin()])
        if one >= count:
            name = tr("Extension {id}", id=one - count + 1)
        elif plan.cluster_mode[one] == Mode.MINIGRID:
            name = tr("Mini-grid {id}", id=plan.cluster_id[one])
        else:
            name = tr("Grid cluster {id}", id=plan.cluster_id[one])
        years = schedule(plan).cluster_year[clusters]
        year = None if (years == NONE).any() else int(years.max())
        totals, xy = Totals.of(name, books, project == one), plan.networks.site_xy[middle]
        found.append(Project(name, totals, xy, cluster_area(plan, middle), year))
    return found, len(keys)


def cluster_area(plan: Plan, cluster: int) -> str:
    """The name of its area; empty for a plan that has none."""
    if plan.study.areas is None:
        return ""
    return area_words(str(plan_areas(plan).names[plan_areas(plan).cluster[cluster]]))


def area_words(name: str) -> str:
    """An area keeps the name that the user gave it."""
    return {OUTSIDE: tr("Outside all areas"), "No region": tr("No region")}.get(name, name)


def investment_by_component(books: Accounts, scenario: Scenario) -> dict[str, list[float]]:
    """For each component that is bought, the dearest first: the investment of each mode and all."""
    parts = {one.name: one.investment for one in investment_items(books.generation, scenario)}
    parts.update({title: cost.investment for title, cost in books.network.items()})
    by_mode = {title: sum_by_label(books.mode, one, len(Mode)) for title, one in parts.items()}
    titles = sorted(by_mode, key=lambda title: -by_mode[title].sum())
    return {one: [*by_mode[one], by_mode[one].sum()] for one in titles if by_mode[one].sum() > 0}
