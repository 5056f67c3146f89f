"""Plots in the house style, as SVG or PNG to put straight into a page."""

from __future__ import annotations

import base64
import io
import re
import zlib
from functools import partial
from typing import Any

from ...text.language import with_marks

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000", "#999999")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""


def new_plot(x_label: str, y_label: str, size_in: tuple[float, float] = (7.5, 3.6)) -> Any:
    """Matplotlib axes on a figure of their own. No pyplot, so any thread may draw."""
    # Imported on use: it would add half a second to the start of every algorithm.
    from matplotlib.figure import Figure

    axes = Figure(figsize=size_in, constrained_layout=True).subplots()
    axes.set_prop_cycle(color=COLOURS)
    axes.set(xlabel=plain(x_label), ylabel=plain(y_label), axisbelow=True)
    axes.grid(color="#e4e4e4")
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
    return axes


def inline_svg(figure: Any) -> str:
    """The figure as an <svg> element, the same on every run. In a template: `{{ plot|safe }}`."""
    _localise_ticks(figure)
    text = io.StringIO()
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(text, format="svg", metadata=metadata)
    svg = text.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    # Matplotlib salts its ids at random, and only a global setting would stop it.
    salted = re.compile(r'(?:(?<=id=")|(?<=#))\w*[0-9a-f]{10}\w*(?=[")])')
    number = {name: at for at, name in enumerate(dict.fromkeys(salted.findall(svg)))}
    prefix = zlib.crc32(salted.sub("", svg).encode())
    return salted.sub(lambda found: f"i{prefix:x}-{number[found[0]]}", svg)


def as_image(axes: Any) -> str:
    """A PNG as a data URI. Unlike SVG it keeps its size for a country, and Qt can print it."""
    _localise_ticks(axes.figure)
    file = io.BytesIO()
    axes.figure.savefig(file, format="png", dpi=170, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def plain(text: str) -> str:
    """Matplotlib would read what lies between dollar signs as mathematics."""
    return re.sub(r"(?<!\\)\$", r"\\$", text)


def shrink_text(axes: Any, size_pt: float = 8) -> Any:
    """For a plot that takes a part of a page."""
    axes.tick_params(labelsize=size_pt)
    legend = axes.get_legend()
    for text in (axes.xaxis.label, axes.yaxis.label, *(legend.get_texts() if legend else ())):
        text.set_size(min(size_pt, text.get_size()))
    return axes


def _localise_ticks(figure: Any) -> None:
    """Give the numbers along the axes the marks of the document's language."""
    from matplotlib.ticker import ScalarFormatter, StrMethodFormatter

    for axis in (one for axes in figure.axes for one in (axes.xaxis, axes.yaxis)):
        formatter = axis.get_major_formatter()
        if isinstance(formatter, (ScalarFormatter, StrMethodFormatter)):
            vars(formatter)["format_ticks"] = partial(_localised, formatter)


def _localised(formatter: Any, values: Any) -> list[str]:
    return [with_marks(one) for one in type(formatter).format_ticks(formatter, values)]
