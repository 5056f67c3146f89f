import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.stats import linregress

from electriplan.core.lv.estimator.check import check_estimator, share_within_pct
from electriplan.core.lv.estimator.metrics import LABELS, network_metrics
from electriplan.core.lv.estimator.model import fit_estimator, make_designer
from electriplan.core.lv.estimator.regression import collinear, fit_hierarchy, least_squares
from electriplan.core.lv.estimator.sampling import model_bounds_km, representatives
from electriplan.core.scenario.estimator import Estimation
from electriplan.core.scenario.model import Scenario
from reference import estimator as reference
from support.lv import mixed_demand
from support.places import hamlets, randoms


def measure(xy, power_w, label=None):
    label = np.zeros(len(xy), dtype=int) if label is None else label
    return network_metrics(np.array(xy, dtype=float), power_w, 2 * power_w, label)


def assert_same(first, second, names):
    for name in names:
        assert first[name] == pytest.approx(second[name], rel=1e-5, abs=1e-13), name


@given(randoms, st.integers(3, 20))
def test_metrics_match_the_papers_formulas(random, count):
    xy, label = random.uniform(0, 2000, (3 * count, 2)), np.arange(3 * count) % 3
    power_w = random.uniform(50, 3000, len(xy))
    found = {name: values[1] for name, values in measure(xy, power_w, label).items()}
    expected = reference.metrics(xy[label == 1] / 1000, power_w[label == 1] / 1000)
    assert set(LABELS) == {*expected, "kwh_yr"}
    assert_same(found, expected, expected)


@given(randoms, st.integers(3, 40), st.floats(0, 6.28))
def test_invariances(random, count, angle):
    xy, power_w = hamlets(random, count), random.uniform(50, 3000, count)
    base, order = measure(xy, power_w), random.permutation(count)
    assert_same(base, measure(xy[order] + random.uniform(-1e5, 1e5, 2), power_w[order]), LABELS)
    turned = measure(
        xy @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]], power_w
    )
    assert_same(base, turned, [name for name in LABELS if not name.startswith("mu_")])
    assert turned["mu_20"] + turned["mu_02"] == pytest.approx(base["mu_20"] + base["mu_02"])
    mirrored = measure(xy * [1, -1], power_w)
    assert mirrored["hu_7"] == pytest.approx(-base["hu_7"], rel=1e-5, abs=1e-13)
    for larger in (measure(xy * 1.5, power_w), measure(xy, power_w * 2)):
        assert all(abs(larger[name]) >= abs(base[name]) * (1 - 1e-6) for name in LABELS)


def test_metrics_of_degenerate_groups():
    xy = [(0, 0), (5, 5), (5, 5), (0, 0), (300, 400), (600, 800), (9, 9)]
    metrics = measure(xy, np.zeros(7), np.array([0, 1, 1, 3, 3, 3, -1]))
    assert metrics["mst_km"] == pytest.approx([0, 0, 0, 1])
    assert metrics["perim_km"] == pytest.approx([0, 0, 0, 2])
    assert metrics["area_km2"] == pytest.approx([0] * 4)


@given(randoms, st.floats(1.5, 20))
def test_no_model_spans_more_than_q(random, quotient):
    mst_km = np.exp(
        random.normal(random.uniform(-3, 3), random.uniform(0.1, 2), random.integers(1, 300))
    )
    model = np.searchsorted(model_bounds_km(mst_km, quotient), mst_km, "right")
    for at in range(model.max() + 1):
        own = mst_km[model == at]
        assert own.max() <= own.min() * quotient * (1 + 1e-9) or (at == 0 and own.max() <= 1)


def test_the_papers_range_gets_three_models_and_the_first_ends_at_a_kilometre():
    mst_km = np.concatenate([np.linspace(0.03493, 4, 2900), np.linspace(4, 13.64, 100)])
    bounds_km = model_bounds_km(mst_km, 10)
    assert bounds_km == pytest.approx([1, np.sort(mst_km)[2000]], abs=0.002)


def test_medoids_are_added_until_the_gain_falls_off():
    random = np.random.default_rng(0)
    blob = np.arange(600) % 6
    points = random.uniform(0, 1000, (6, 2))[blob] + random.normal(size=(600, 2))
    assert len(representatives(points, [2, 4, 6, 7, 20], 0.1)) == 7
    for medoid in representatives(points, [6], 0):
        own = np.flatnonzero(blob == blob[medoid])
        assert medoid == own[cdist(points[own], points[own]).sum(axis=1).argmin()]


def test_least_squares_matches_scipy():
    random = np.random.default_rng(0)
    x = random.uniform(0, 5, 40)
    y = 3 + 0.4 * x + random.normal(size=40)
    fit, line = least_squares({"mst_km": x}, ["mst_km"], y, np.ones(40)), linregress(x, y)
    assert fit.coefficient == pytest.approx([line.intercept, line.slope])
    assert fit.standard_error == pytest.approx([line.intercept_stderr, line.stderr])
    assert fit.p_value[1] == pytest.approx(line.pvalue)
    assert fit.adjusted_r2 == pytest.approx(1 - (1 - line.rvalue**2) * 39 / 38)


def test_belsleys_test_names_the_dependent_columns():
    a, b, c, noise = np.random.default_rng(0).normal(size=(4, 100))
    columns = np.column_stack([a, b * 1e9, c, a + b + noise / 100])
    assert collinear(columns, 30).tolist() == [True, True, False, True]
    assert not collinear(columns[:, :3], 30).any()


def test_the_published_fit_stops_at_an_idle_level_and_ours_goes_on():
    random = np.random.default_rng(1)
    metrics = {name: random.uniform(1, 9, 120) for name in LABELS}
    metrics["power_kw"] = 3 * metrics["kwh_yr"]
    cost = 100 * metrics["mst_km"] + 20 * metrics["consumers"] + 9 * metrics["kwh_yr"]
    cost += random.normal(size=120)
    assert fit_hierarchy(metrics, cost, Estimation(fit="published"))[0].names == (
        "mst_km",
        "consumers",
    )
    fit, levels = fit_hierarchy(metrics, cost, Estimation())
    assert fit.names == ("mst_km", "consumers", "kwh_yr") and levels[6].collinear == ("power_kw",)
    assert fit.coefficient[1:] == pytest.approx([100, 20, 9], rel=0.02)


def test_it_beats_the_mst_alone_and_is_never_negative():
    random, scenario = np.random.default_rng(0), Scenario()
    label = np.repeat(np.arange(400), random.integers(5, 40, 400))
    xy = random.normal(size=(len(label), 2)) * random.uniform(10, 200, (400, 1))[label]
    power_w = mixed_demand(random, len(xy))
    design = make_designer(xy, power_w, 2 * power_w, label, scenario)
    estimator = fit_estimator(measure(xy, power_w, label), design, scenario)
    check = check_estimator(estimator, design, scenario, 1000)
    assert check.checked > 200 and np.isnan(check.error_pct[estimator.is_designed]).all()
    assert share_within_pct(check.error_pct) > max(90, share_within_pct(check.mst_error_pct))
    wild = {name: 10 ** random.uniform(-4, 4, 500) for name in LABELS}
    assert (estimator.estimate(wild) > 0).all()
