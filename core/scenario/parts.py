"""Settings of how a large study is split."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Section, setting


@dataclass(frozen=True)
class Parts(Section):
    """Splitting a large study into parts that are solved apart."""

    most_consumers: int = setting(
        30_000, "", "Most consumers in a part; a smaller study is not split", low=100, high=1e9
    )
    gap_m: float = setting(
        1000.0, "m", "Width of empty land that no LV line would cross", low=10, high=1e5
    )
