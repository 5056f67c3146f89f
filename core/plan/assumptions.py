"""The assumptions that have a known range, for ranking by their effect on a plan."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from ..errors import InputError
from ..progress import SILENT, Progress
from ..scenario.declare import Setting
from ..scenario.keys import by_section
from ..scenario.model import Scenario
from ..scenario.prices import has_prices
from ..text.language import tr
from .model import Study
from .sweep import DEMAND, Case, case_scenario

_HOUSEHOLD_ENERGY = "demand.energy_kwh_yr"


@dataclass(frozen=True)
class Assumption:
    """A `Case`'s key, with its value in the scenario and the ends of its range."""

    key: str
    title: str
    unit: str
    given: float
    low: float
    high: float

    @property
    def cases(self) -> tuple[Case, Case]:
        """At the low and the high end. An end that is the given value changes nothing."""
        low, high = ({} if end == self.given else {self.key: end} for end in (self.low, self.high))
        return low, high


def ranged_assumptions(
    study: Study, scenario: Scenario, progress: Progress = SILENT
) -> list[Assumption]:
    """Every setting that declares a usual range and that can bear on this study."""
    idle, found = _idle_sections(study, scenario), []
    for section, settings in by_section(scenario):
        for one in settings:
            assumption = None if one.key.startswith(idle) else _assumption(section, one, scenario)
            if assumption is None:
                continue
            try:
                for case in assumption.cases:
                    case_scenario(scenario, case)
            except InputError as error:
                progress.warn(f"'{one.key}' is not ranked. At one end of its range: {error}")
            else:
                found.append(assumption)
    return found


def in_words(assumption: Assumption, scenario: Scenario) -> Assumption:
    """With its title and unit in the document's language."""
    key = _HOUSEHOLD_ENERGY if assumption.key == DEMAND else assumption.key
    for section, settings in by_section(scenario):
        for one in settings:
            if one.key == key and (worded := _assumption(section, one, scenario)):
                return replace(assumption, title=worded.title, unit=worded.unit)
    return assumption


def _idle_sections(study: Study, scenario: Scenario) -> tuple[str, ...]:
    resources = study.resources
    has_wind = scenario.wind.mean_speed_m_s if resources is None else resources.wind_kw_per_kw
    is_idle = {
        "grid.": not (len(study.sources) and scenario.options.grid),
        "turbine.": has_wind is None or (resources is None and not has_wind),
        "hydro.": resources is None or not len(resources.hydro),
        "kit.": not scenario.options.solar_kit,
    }
    return tuple(section for section in is_idle if is_idle[section])


def _assumption(section: str, one: Setting, scenario: Scenario) -> Assumption | None:
    rules, finance = one.declaration, scenario.finance
    if not rules.usual:
        return None
    if one.key == _HOUSEHOLD_ENERGY:
        low, high = (round(100 * end / one.value) for end in rules.usual)
        return Assumption(
            DEMAND, tr("Demand of every consumer"), tr("% of that given"), 100, low, high
        )
    meaning = re.split("[;:]", tr(rules.description))[0].strip()
    title = f"{tr(section)}: {meaning[0].lower()}{meaning[1:]}" if meaning[1].islower() else meaning
    if isinstance(one.value, tuple):
        unit = tr("times their prices")
        return Assumption(one.key, title, unit, 1, *rules.usual) if has_prices(one) else None
    low, high = (
        float(f"{end * finance.exchange_rate**rules.is_money:.12g}") for end in rules.usual
    )
    unit = rules.unit.replace("/yr", f"/{tr('yr')}").replace("¤", finance.currency)
    return Assumption(one.key, title, unit, one.value, low, high)
