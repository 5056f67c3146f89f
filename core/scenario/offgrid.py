"""Settings of cost-driven clustering."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import CILLER, Section, setting


@dataclass(frozen=True)
class Offgrid(Section):
    """Cost-driven clustering."""

    margin_steps: int = setting(10, "", "Steps of rising cost margin", CILLER, low=1, high=1000)
