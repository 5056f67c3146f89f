"""Routing over a cost surface as GISEle does it, with NetworkX, and plain checks of prices."""

import math

import networkx as nx
import numpy as np
from networkx.algorithms.approximation import steiner_tree
from scipy import ndimage

from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.raster import Raster
from electriplan.core.grid.terrain.surface import Surface

FRAME = Frame(32.0, 2.0)


def surface_of(values, cell_m=100.0):
    """Row 0 lies at the bottom, with its first corner at the plane's origin."""
    return Surface(Raster(values, (0.0, cell_m, 0.0, 0.0, 0.0, cell_m), FRAME.crs), FRAME)


def landscape(random, size, roads=4):
    """Smooth factors from 2 to 8, crossed by roads of 1.5."""
    coarse = random.random((size // 8 + 2,) * 2).astype("f4")
    values = 2 + 6 * ndimage.zoom(coarse, 8, order=1)[:size, :size].astype(float)
    along = np.arange(size)
    for road in range(roads):
        drift = np.sin(random.normal(0, 0.1, size).cumsum()).cumsum()
        across = (random.integers(size) + drift).astype(int) % size
        values[(along, across) if road % 2 else (across, along)] = 1.5
    return values


def centres(cells, cell_m=100.0):
    return (np.asarray(cells)[:, ::-1] + 0.5) * cell_m


def cell_graph(values, cell_m=100.0):
    """Each cell joined to the eight around it, at the mean of both factors."""
    graph = nx.Graph()
    rows, columns = values.shape
    for row, column in np.ndindex(rows, columns):
        for down, right in ((0, 1), (1, -1), (1, 0), (1, 1)):
            if row + down < rows and 0 <= column + right < columns:
                mean = (values[row, column] + values[row + down, column + right]) / 2
                length_m = cell_m * math.hypot(down, right)
                graph.add_edge((row, column), (row + down, column + right), weight=mean * length_m)
    return graph


def steiner_price_m(values, cells, cell_m=100.0):
    terminals = [tuple(cell) for cell in np.asarray(cells).tolist()]
    return steiner_tree(cell_graph(values, cell_m), terminals).size("weight")


def sampled_mean(values, line, cell_m=100.0, samples=20_000):
    """The mean factor at many points of a line."""
    along = (np.arange(samples)[:, None] + 0.5) / samples
    column, row = ((line[0] + along * (line[1] - line[0])) // cell_m).astype(int).T
    return values[row, column].mean()
