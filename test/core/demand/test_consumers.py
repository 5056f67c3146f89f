import numpy as np
import pytest

from electriplan.core.demand.consumers import Consumers
from electriplan.core.errors import InputError
from electriplan.core.scenario.demand import Demand


def test_what_is_unknown_follows_what_is_known():
    power_w, energy = np.array([np.nan, 300, np.nan, 7]), np.array([np.nan, np.nan, 530, 9])
    consumers = Consumers.with_defaults(np.zeros((4, 2)), Demand(), power_w, energy)
    assert consumers.power_w.tolist() == [100, 300, 200, 7]
    assert consumers.energy_kwh_yr.tolist() == [265, 795, 530, 9]


def test_negative_demand_is_refused():
    with pytest.raises(InputError, match="power_w"):
        Consumers(np.zeros((1, 2)), np.array([-1.0]), np.ones(1))
