"""The Processing provider."""

from __future__ import annotations

import importlib
import pkgutil
from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.resources import RESOURCES
from .base import Algorithm

ICON = str(RESOURCES / "icons" / "plan.svg")


def algorithm_classes() -> list[type[Algorithm]]:
    """The algorithms of all modules in this folder."""
    classes = []
    for entry in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if entry.name == "job":  # It loads the core, which waits for the first run.
            continue
        module = importlib.import_module(f".{entry.name}", __package__)
        for value in vars(module).values():
            is_algorithm = isinstance(value, type) and issubclass(value, Algorithm)
            if is_algorithm and entry.name == value.ID:
                classes.append(value)
    return classes


class ElectriplanProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "electriplan"

    def name(self) -> str:
        return "Electriplan"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())
