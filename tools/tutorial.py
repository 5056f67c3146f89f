"""What the tutorial tells its reader: the controls in bold, and tables of inputs and figures."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from .package import ROOT

PAGE = ROOT / "docs" / "tutorial.md"
_INPUT = re.compile(r"^\| \*\*(.+)\*\* \| `(.+)` \|$", re.MULTILINE)
_FIGURES = re.compile(r"^\| ([^|*]+) \|((?: -?[\d,.]+ \|)+)$", re.MULTILINE)


def _text() -> str:
    return PAGE.read_text(encoding="utf-8")


def controls() -> set[str]:
    return {" ".join(one.split()) for one in re.findall(r"\*\*(.+?)\*\*", _text(), re.DOTALL)}


def inputs() -> list[dict[str, str]]:
    """Each table of inputs, in order, as values by label."""
    return [dict(rows) for block in _text().split("\n\n") if (rows := _INPUT.findall(block))]


def figures() -> dict[str, list[float]]:
    """Each row of figures, by its title."""
    return {
        title: [float(cell.replace(",", "")) for cell in cells.split("|")[:-1]]
        for title, cells in _FIGURES.findall(_text())
    }


def write_figures(found: Mapping[str, Sequence[float]]) -> None:
    """Put a run's figures in the page: counts whole, and money to three digits."""

    def cell(value: float) -> str:
        rounded = value if isinstance(value, int) else float(f"{value:.3g}")
        return f" {rounded:,.10g} |"

    def row(match: re.Match[str]) -> str:
        return f"| {match[1]} |{''.join(map(cell, found[match[1]]))}"

    PAGE.write_text(_FIGURES.sub(row, _text()), encoding="utf-8")
