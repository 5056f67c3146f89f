"""Designing 24,000 LV networks, against finding their MSTs one by one with SciPy."""

import time
from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from support.lv import design

from .measure import Figure, in_own_process

NETWORKS = 24_000


def run() -> Iterator[Figure]:
    (plain_s, design_s, consumers), peak_gb = in_own_process(_times, NETWORKS)
    yield Figure("Consumers", consumers)
    yield Figure("MSTs with SciPy", plain_s, "s of CPU")
    yield Figure("Designs", design_s, "s of CPU")
    yield Figure("Designs over MSTs", design_s / plain_s, "times", at_most=10)
    yield Figure("Peak memory", peak_gb, "GB")


def _times(networks: int) -> tuple[float, float, int]:
    """Villages of 30 to 100 consumers, from compact to scattered."""
    random = np.random.default_rng(0)
    sizes = random.integers(30, 101, networks)
    label = np.repeat(np.arange(networks), sizes)
    xy = random.normal(size=(len(label), 2)) * random.uniform(50, 250, (networks, 1))[label]
    start_s = time.process_time()
    for village in np.split(xy, np.cumsum(sizes)[:-1]):
        minimum_spanning_tree(squareform(pdist(village)))
    middle_s = time.process_time()
    served = int(design(xy, label=label).consumers.sum())
    return middle_s - start_s, time.process_time() - middle_s, served
