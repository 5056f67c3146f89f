"""Settings of the cost surface."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import GISELE, Section, setting


@dataclass(frozen=True)
class Terrain(Section):
    """How the ground makes lines dearer."""

    road_factor: float = setting(1.5, "", "Penalty factor on a road", GISELE, low=0.01, high=1000)
