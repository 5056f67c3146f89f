"""The parameters that choose a variant of RElect_MGEC. `Job.scenario` applies them."""

from __future__ import annotations

from typing import Any

from ...core.choices import VARIANTS
from .. import parameters as p

VARIANT_TITLES = [f"{name}: {variant.title}" for name, variant in VARIANTS.items()]


def variant_choice(from_scenario: bool) -> Any:
    help_text = (
        "V1 is RElect_MGEC as published. Without RElect_BUC, a group that breaks a limit is left "
        "stand-alone instead of being divided. K-means needs scikit-learn."
    )
    choice = p.choice("VARIANT", "Variant", help_text, VARIANT_TITLES, None if from_scenario else 0)
    return p.bound(choice, "clustering.variant")


def variant_settings(from_scenario: bool) -> list[Any]:
    return [
        p.setting("GROUPS", "Groups for V4 to V7, NC", "clustering.groups", from_scenario),
        p.setting("SEED", "Seed", "clustering.seed", from_scenario),
    ]
