"""Settings of demand."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import TORRES, Section, SettingError, setting

_EVENING_PEAK = (2, 2, 2, 2, 2, 3, 4, 4, 3, 3, 3, 3, 3, 3, 3, 3, 3, 4, 8, 11, 11, 9, 6, 3)


@dataclass(frozen=True)
class Demand(Section):
    """What a consumer uses where the layer does not say."""

    power_w: float = setting(100.0, "W", "Peak power of a consumer", TORRES, low=0.001)
    energy_kwh_yr: float = setting(265.0, "kWh/yr", "Energy of a consumer", TORRES, low=0.001)
    daily_shape: tuple[float, ...] = setting(
        _EVENING_PEAK, "", "Relative load in each hour of the day, from midnight", length=24
    )
    least_coincidence_pct: float = setting(
        60.0,
        "%",
        "Joint peak of very many consumers, as a share of their own peaks",
        low=1,
        high=100,
    )
    unserved_cost_kwh: float = setting(2.0, "¤/kWh", "Cost of energy that is wanted but not served")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not any(self.daily_shape):
            raise SettingError("daily_shape", "is all zeros; give some hour a load.")
