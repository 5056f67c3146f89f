"""Electriplan: least-cost rural electrification planning, as a QGIS plugin and a library.

The names in `__all__` are the public ones: see docs/python.md.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from .compat.finder import install as _install_old_names

if TYPE_CHECKING:
    from .api.cashflow import CashFlowResult, cashflow
    from .api.report import report
    from .api.result import Result
    from .api.run import ElectriplanWarning, plan
    from .core.errors import ElectriplanError, InputError, OutputError
    from .core.scenario.files import load_scenario
    from .core.scenario.model import Scenario

__all__ = [
    "CashFlowResult",
    "ElectriplanError",
    "ElectriplanWarning",
    "InputError",
    "OutputError",
    "Result",
    "Scenario",
    "cashflow",
    "load_scenario",
    "plan",
    "report",
]
_MODULES = {
    "Scenario": "core.scenario.model",
    "load_scenario": "core.scenario.files",
    "CashFlowResult": "api.cashflow",
    "cashflow": "api.cashflow",
    "report": "api.report",
}

_install_old_names()


def __getattr__(name: str) -> Any:
    """Import a public name on use, so that QGIS starts no slower for them."""
    if name not in __all__:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    module = "core.errors" if name.endswith("Error") else _MODULES.get(name, "api.run")
    return getattr(_import_module(f".{module}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def classFactory(iface: Any) -> Any:
    """Entry point that QGIS calls to load the plugin."""
    # Imported here so that `electriplan.core` needs no QGIS.
    from .plugin import ElectriplanPlugin

    return ElectriplanPlugin(iface)
