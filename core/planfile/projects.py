"""A plan's projects as arrays of its file, so that cash flows need read no layer.

The arrays' names, which are those of the dataclasses' fields, are part of the file's format.
"""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np

from ..cashflow.assets import Assets
from ..cashflow.projects import Customers, Projects, Supplies, plan_projects
from ..files.archives import Arrays
from ..geometry.frame import Frame
from ..plan.model import Plan
from ..scenario.model import Scenario

PREFIX = "projects/"
_PARTS: dict[str, Any] = {"supplies": Supplies, "assets": Assets, "customers": Customers}


def project_arrays(plan: Plan) -> Arrays:
    projects = plan_projects(plan)
    arrays = {
        f"{PREFIX}{part}/{one.name}": getattr(getattr(projects, part), one.name)
        for part, kind in _PARTS.items()
        for one in fields(kind)
    }
    names = {f"{PREFIX}area_names": projects.area_names, f"{PREFIX}name": np.array(projects.name)}
    return {**arrays, **names}


def stored_projects(arrays: Arrays, frame: Frame, scenario: Scenario) -> Projects:
    """The reverse of `project_arrays`."""
    parts = {
        part: kind(*(arrays[f"{PREFIX}{part}/{one.name}"] for one in fields(kind)))
        for part, kind in _PARTS.items()
    }
    area_names, name = arrays[f"{PREFIX}area_names"], str(arrays.get(f"{PREFIX}name", ""))
    return Projects(scenario, frame, area_names=area_names, name=name, **parts)
