"""Whether a plan's off-grid supply keeps the scenario's limits on unserved and genset energy."""

from __future__ import annotations

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, ratio
from ..progress import Progress
from ..supply.design.pricing import renewable_share
from ..supply.option import Mode
from ..supply.systems import Systems
from .model import Plan
from .standalone import UNSERVED

# Systems are interpolated between designs, which blurs a share by less than this.
_SLACK_PCT = 0.01


def warn_of_broken_caps(plan: Plan, progress: Progress) -> None:
    """Sized systems keep the limits, but a solar kit has a limit of its own, and no supply none."""
    systems, owners, first = plan.own.counted(plan.consumer_mode == Mode.STANDALONE)
    _warn(
        plan,
        "stand-alone consumers",
        systems,
        plan.study.consumers.energy_kwh_yr[first],
        owners,
        plan.own.choice[first],
        list(plan.own.names),
        progress,
    )
    _warn(
        plan,
        "mini-grids",
        plan.cluster_systems,
        plan.cluster_kwh_yr,
        1 * (plan.cluster_mode == Mode.MINIGRID),
        plan.choice,
        [option.name for option in plan.options],
        progress,
    )


def _warn(
    plan: Plan,
    what: str,
    systems: Systems,
    energy_kwh_yr: FloatArray,
    built: IntArray,
    choice: IntArray,
    names: list[str],
    progress: Progress,
) -> None:
    """`built` says how many there are of each of the `systems`."""
    limits, counts = plan.scenario.sizing, (built > 0) & (energy_kwh_yr > 0)

    def whose(broken: BoolArray) -> str:
        options = ", ".join(names[at] for at in np.unique(choice[broken]))
        return f"{built[broken].sum():,} of {built.sum():,} {what} ({options})"

    unserved_pct = 100 * ratio(systems.unserved_kwh_yr, energy_kwh_yr, 0.0)
    broken = counts & (unserved_pct > limits.max_unserved_pct + _SLACK_PCT)
    if broken.any():
        progress.warn(
            f"The plan breaks sizing.max_unserved_pct of {limits.max_unserved_pct:g}%: "
            f"{whose(broken)} have up to {unserved_pct[broken].max():.2f}% of their demand "
            "unserved. A solar kit keeps only kit.max_unserved_pct; lower that, or switch on "
            "more options."
        )
    renewable_pct = 100 * renewable_share(systems, energy_kwh_yr)
    broken = counts & (renewable_pct < limits.min_renewable_pct - _SLACK_PCT)
    if broken.any():
        progress.warn(
            f"The plan breaks sizing.min_renewable_pct of {limits.min_renewable_pct:g}%: "
            f"{whose(broken)} are as little as {renewable_pct[broken].min():.1f}% renewable."
        )


def warn_of_unserved(plan: Plan, progress: Progress) -> None:
    is_dark = plan.own.choice == plan.own.names.index(UNSERVED)
    count = np.count_nonzero(is_dark & (plan.consumer_mode == Mode.STANDALONE))
    if count:
        progress.warn(
            f"No stand-alone option that is switched on suits {count:,} consumers who have no "
            f"network. Their option is '{UNSERVED}', at the cost of unserved energy."
        )
