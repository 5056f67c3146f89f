"""Settings by their dotted keys, such as diesel.fuel_cost_l."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .files import changed
from .model import Scenario

_TITLES = {
    "offgrid": "Cost-driven clustering",
    "clustering": "RElect_MGEC",
    "pv": "PV",
    "minigrid": "Mini-grid",
    "standalone": "Stand-alone",
    "lv": "LV networks",
}


def section_title(name: str) -> str:
    """A section's key as a heading."""
    return _TITLES.get(name, name.replace("_", " ").capitalize())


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
