"""The terms of an appraisal: the plan's own, then a scenario's, then single settings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..choices import TERM_SETTINGS
from ..errors import InputError
from ..progress import SILENT, Progress
from ..scenario.files import named_files
from ..scenario.keys import with_settings
from ..scenario.model import Scenario
from ..scenario.prices import in_currency_of
from ..text.units import Usual, warn_of_unit_slip
from ..wording import some

TARIFF, DISCOUNT_RATE = "tariff.price_kwh", "finance.discount_rate_pct"
_TERMS = ("tariff.", "funding.", DISCOUNT_RATE)
_USUAL_DOLLARS_KWH = (0.01, 5.0)
_PERCENTS = (
    "tariff.collection_pct",
    "tariff.first_connected_pct",
    "funding.grant_pct",
    "funding.debt_pct",
    "funding.interest_pct",
    DISCOUNT_RATE,
)


def chosen_terms(
    priced: Scenario,
    given: Scenario | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: Progress = SILENT,
) -> Scenario:
    """The plan's scenario with another tariff, funding or discount rate.

    The `given` scenario's tariff and funding replace the plan's whole, and so does its discount
    rate if it sets one. The `settings`, by key, come last.
    """
    scenario = priced if given is None else _with_terms_of(priced, given, progress)
    changed = with_settings(scenario, settings or {})
    _warn_of_other_settings(changed, priced, progress)
    kept = replace(priced.finance, discount_rate_pct=changed.finance.discount_rate_pct)
    scenario = replace(priced, finance=kept, tariff=changed.tariff, funding=changed.funding)
    _check_classes(scenario)
    _warn_of_slips(scenario, progress)
    return scenario


def parameter_settings(values: Mapping[str, Any]) -> dict[str, Any]:
    """The settings for those of `TERM_SETTINGS` that are given. A TARIFF of 0 is free energy."""
    settings = {TERM_SETTINGS[name]: value for name, value in values.items() if value is not None}
    if TARIFF in settings:
        settings["tariff.free_energy"] = bool(np.all(settings[TARIFF] == 0))
    return settings


def _with_terms_of(priced: Scenario, given: Scenario, progress: Progress) -> Scenario:
    own = _set_values(given)
    # A scenario that names no currency holds amounts in the plan's.
    if "finance.currency" in own:
        given = in_currency_of(given, priced, "The tariff")
    _warn_of_other_settings(given, priced, progress, among=own)
    dropped = [key for key in _set_values(priced) if key.startswith(_TERMS[:2]) and key not in own]
    if dropped:
        progress.warn(
            f"The scenario replaces the plan's tariff and funding, and leaves out {some(dropped)}."
        )
    rate_pct = own.get(DISCOUNT_RATE, priced.finance.discount_rate_pct)
    finance = replace(priced.finance, discount_rate_pct=rate_pct)
    return replace(priced, finance=finance, tariff=given.tariff, funding=given.funding)


def _set_values(scenario: Scenario) -> dict[str, Any]:
    return {one.key: one.value for one in scenario.settings() if one.value != one.default}


def _warn_of_other_settings(
    given: Scenario, priced: Scenario, progress: Progress, among: Mapping[str, Any] | None = None
) -> None:
    # A plan file keeps its own copies of the files that its scenario names, under other paths.
    with_paths = ("_file", "demand.classes") if any(named_files(priced)) else ()
    idle = [
        new.key
        for new, old in zip(given.settings(), priced.settings())
        if new.value != old.value
        and (among is None or new.key in among)
        and not new.key.startswith((*_TERMS, "finance.defaults"))
        and not new.key.endswith(with_paths)
    ]
    if idle:
        progress.warn(
            f"Cash flows take only the tariff, the funding and the discount rate, and not "
            f"{some(idle)}. To change those, re-cost the plan with that scenario first."
        )


def _check_classes(scenario: Scenario) -> None:
    demand, seen = scenario.demand, set()
    for at, one in enumerate(scenario.tariff.classes, 1):
        index, where = demand.class_index(one.name), f"Setting 'tariff.classes[{at}].name'"
        if index is None:
            raise InputError(f"{where} is '{one.name[:40]}'; {demand.class_advice(one.name)}")
        if index in seen:
            raise InputError(f"{where} gives class '{demand.class_names[index]}' twice; keep one.")
        seen.add(index)


def _warn_of_slips(scenario: Scenario, progress: Progress) -> None:
    finance, tariff, values = scenario.finance, scenario.tariff, _set_values(scenario)
    low, high = (end * finance.exchange_rate for end in _USUAL_DOLLARS_KWH)
    price = Usual(
        f"{finance.currency} a kWh", low, high, "another currency", "cents or another currency"
    )
    for key in (TARIFF, "tariff.grid_price_kwh"):
        warn_of_unit_slip(values.get(key, 0), price, f"Setting '{key}'", progress)
    for one in tariff.classes:
        warn_of_unit_slip(one.price_kwh, price, f"The price of class '{one.name}'", progress)
    share = Usual("a percentage", 1, 100, "fractions of one", "")
    for key in _PERCENTS:
        warn_of_unit_slip(values.get(key, 0), share, f"Setting '{key}'", progress)
