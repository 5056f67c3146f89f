import numpy as np
import pytest

from electriplan.core.finance.discounting import Discounting
from electriplan.core.finance.returns import (
    debt_service,
    internal_rate,
    net_present_value,
    payback_yr,
)


def random_flows(count=300):
    rng = np.random.default_rng(1)
    net = rng.uniform(-20, 200, (count, 1)) + rng.normal(0, 10, (count, 21))
    net[:, 0] = -rng.uniform(0, 1500, count)
    net[np.arange(count), rng.integers(5, 21, count)] -= rng.uniform(0, 1500, count)
    return net


def test_against_numpy_financial():
    npf, net = pytest.importorskip("numpy_financial"), random_flows()
    assert net_present_value(net, 0.07) == pytest.approx([npf.npv(0.07, row) for row in net])
    rate, count = internal_rate(net, 0.07)
    expected = np.array([npf.irr(row) for row in net])
    is_plain = (count <= 1) & ~(expected < -0.99)
    assert {0, 1, 2} <= set(count)
    assert rate[is_plain] == pytest.approx(expected[is_plain], nan_ok=True)
    assert debt_service(0.08, 10, 2, 20)[3] == pytest.approx(-npf.pmt(0.08, 8, 1))


def test_every_root_of_the_polynomial_is_counted():
    net = random_flows()
    for row, rate, count in zip(net, *internal_rate(net, 0.07)):
        roots = np.roots(row)
        rates = roots[(roots.imag == 0) & (roots.real > 0.01)].real - 1
        assert count == len(rates)
        assert np.abs(rates - rate).min() < 1e-8 if count else np.isnan(rate)


@pytest.mark.parametrize(("discount", "expected"), [(0.05, 0.1), (0.12, 0.2), (0.3, 0.2)])
def test_of_two_rates_one_is_chosen_that_agrees_with_the_npv_if_any_does(discount, expected):
    rate, count = internal_rate(np.array([[-100.0, 230, -132]]), discount)
    assert (rate[0], count[0]) == (pytest.approx(expected), 2)


def test_flows_of_one_sign_have_no_rate():
    rate, count = internal_rate(np.array([[-5.0, -1, -1], [0, 1, 1], [0, 0, 0]]), 0.1)
    assert np.isnan(rate).all() and not count.any()


def test_payback_is_for_good():
    net = [[-100, 40, 40, 40], [-100, 120, -60, 80], [-100, 120, 10, -60], [0, 1, 1, 1]]
    assert payback_yr(np.array(net) * 1.0) == pytest.approx([2.5, 2.5, np.nan, 0], nan_ok=True)


def test_a_loan_is_repaid_within_the_horizon():
    assert debt_service(0.1, 3, 1, 4) == pytest.approx([0, 0.1, 0.121 / 0.21, 0.121 / 0.21, 0])
    assert debt_service(0, 10, 0, 4) == pytest.approx([0, 0.25, 0.25, 0.25, 0.25])
    assert debt_service(0.1, 10, 5, 2) == pytest.approx([0, 0.1, 1.1])


@pytest.mark.parametrize("rate", [0, 0.1])
def test_a_life_is_found_from_its_yearly_cost(rate):
    money, lives = Discounting(rate, 20), np.array([0.3, 1.7, 10, 12.5, 35, 40])
    assert money.life_for(money.yearly_factor(lives), 40) == pytest.approx(lives)
