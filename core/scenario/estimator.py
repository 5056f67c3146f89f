"""Settings of the network cost estimator."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Section, SettingError, setting

FITS = ("relative", "published")
_PAPER = "Ciller et al. (2021)"


@dataclass(frozen=True)
class Estimation(Section):
    """Estimates of LV network costs from a few designs."""

    fit: str = setting(
        "relative",
        "",
        "Least relative error over all eight levels, or least squares up to the first idle level",
        choices=FITS,
    )
    quotient: float = setting(
        10.0, "", "Q: the longest MST of a model over its shortest", _PAPER, low=1.1, high=1e6
    )
    fewest_designs: int = setting(25, "", "Fewest medoids of a model", _PAPER, low=5, high=1000)
    most_designs: int = setting(200, "", "Most medoids of a model", _PAPER, low=5, high=1000)
    medoid_gain_pct: float = setting(
        10.0, "%", "Least cut in summed distance for which medoids are added", _PAPER, high=100
    )
    energy_scale_kwh: float = setting(
        0.4, "¤/kWh", "Weight of yearly energy when medoids are found", _PAPER
    )
    fit_gain_pct: float = setting(
        10.0, "%", "Least share of the unexplained variance that a level removes", _PAPER, high=100
    )
    significance_pct: float = setting(5.0, "%", "Largest p-value of an added metric", high=100)
    most_condition: float = setting(
        30.0,
        "",
        "Condition index above which metrics are collinear",
        "Belsley et al. (1980)",
        low=1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.most_designs < self.fewest_designs:
            raise SettingError("most_designs", "is below fewest_designs; raise it.")
