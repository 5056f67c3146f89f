"""The metrics of Ciller et al. (2021) for one network, as plainly as they are written."""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist


def metrics(xy_km, kw):
    centre = np.average(xy_km, axis=0, weights=kw)
    x, y = (xy_km - centre).T
    mu = {(p, q): np.sum(x**p * y**q * kw) for p in range(7) for q in range(7)}
    a, b = mu[3, 0] + mu[1, 2], mu[2, 1] + mu[0, 3]
    c, d = mu[3, 0] - 3 * mu[1, 2], 3 * mu[2, 1] - mu[0, 3]
    e = mu[2, 0] - mu[0, 2]
    with_site = np.vstack([xy_km, centre])
    sides = []
    for start in xy_km:
        for step in xy_km - start:
            if step.any():
                axes = np.array([step, (-step[1], step[0])]) / np.hypot(*step)
                sides.append(np.ptp(xy_km @ axes.T, axis=0))
    best = min(sides, key=lambda pair: (round(pair.prod(), 10), pair.sum()))
    even = [(p, q) for p, q in mu if p % 2 == q % 2 == 0 and 0 < p + q <= 6]
    return {
        "mst_km": minimum_spanning_tree(cdist(with_site, with_site)).sum(),
        "consumers": len(kw),
        **{f"mu_{p}{q}": mu[p, q] for p, q in even},
        "width_km": best.min(),
        "area_km2": best.prod(),
        "perim_km": 2 * best.sum(),
        "power_kw": kw.sum(),
        "hu_2": e**2 + 4 * mu[1, 1] ** 2,
        "hu_3": c**2 + d**2,
        "hu_4": a**2 + b**2,
        "hu_5": c * a * (a**2 - 3 * b**2) + d * b * (3 * a**2 - b**2),
        "hu_6": e * (a**2 - b**2) + 4 * mu[1, 1] * a * b,
        "hu_7": d * a * (a**2 - 3 * b**2) - c * b * (3 * a**2 - b**2),
        "hu_8": mu[1, 1] * (a**2 - b**2) - e * a * b,
    }
