"""Settings by their dotted keys, such as diesel.fuel_cost_l."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from .declare import Setting
from .files import changed
from .model import Scenario

_TITLES = {
    "offgrid": "Cost-driven clustering",
    "clustering": "RElect_MGEC",
    "pv": "PV",
    "milp": "Sizing by MILP",
    "rollout": "Years and priorities",
    "kit": "Solar kits",
    "minigrid": "Mini-grid",
    "standalone": "Stand-alone",
    "lv": "LV networks",
    "existing": "Existing supply",
    "tariff": "Tariffs",
    "funding": "Grants and loans",
}


def by_section(scenario: Scenario) -> list[tuple[str, list[Setting]]]:
    """Each section's title and settings."""
    sections = groupby(scenario.settings(), lambda one: one.key.split(".")[0])
    return [(_TITLES.get(name, name.capitalize()), list(found)) for name, found in sections]


def with_settings(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """A copy with new values, given as a file would hold them."""
    changes: dict[str, Any] = {}
    for key, value in values.items():
        *sections, name = key.split(".")
        group = changes
        for section in sections:
            group = group.setdefault(section, {})
        group[name] = value
    return changed(scenario, changes)
