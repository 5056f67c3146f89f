"""Networks as line layers."""

from __future__ import annotations

import numpy as np

from ..arrays import NONE, FloatArray, IntArray, renumber
from ..geometry.shapes import Shapes
from ..grid.extension import Extensions
from ..network import Network
from .table import Column, Table


def line_index(network: Network) -> IntArray:
    """For each node, the row of the line that feeds it, or `NONE` at a source."""
    return network.tree.keep(network.has_line)[1]


def line_table(network: Network) -> Table:
    """One row for each segment that has length, drawn from its upstream end."""
    lines = network.tree.keep(network.has_line)[0]
    return Table(
        [
            Column.of_ids("line_id", "Line", np.arange(len(lines))),
            Column.of_ids("parent_id", "Upstream line", lines.parent),
            Column("length_m", "Length (m)", network.length_m[network.has_line]),
        ],
        Shapes.lines(network.segments),
    )


def extension_index(network: Network) -> IntArray:
    """For each node, the extension that feeds it: all that hangs from one line off the grid."""
    lines, row = network.tree.keep(network.has_line)
    return np.append(renumber(lines.root), NONE)[row]


def village_extension_column(extensions: Extensions) -> Column:
    index = np.append(extension_index(extensions.network), NONE)[extensions.node]
    return Column.of_ids("ext_id", "Grid extension", index)


def mv_table(
    extensions: Extensions, segment_npv: FloatArray, peak_kw: FloatArray, energy_kwh_yr: FloatArray
) -> Table:
    """MV lines with their cost, and the villages' power and energy that each carries."""
    network = extensions.network
    rows = network.has_line
    return line_table(network).with_columns(
        Column.of_ids("ext_id", "Grid extension", extension_index(network)[rows]),
        Column("cost_npv", "Net present cost", segment_npv[rows]),
        Column("flow_kw", "Peak flow (kW)", extensions.carried(peak_kw)[rows]),
        Column("kwh_yr", "Energy carried (kWh a year)", extensions.carried(energy_kwh_yr)[rows]),
    )
