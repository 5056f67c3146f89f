"""The plugin object that QGIS holds."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .algorithms.provider import ElectriplanProvider


class ElectriplanPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: ElectriplanProvider | None = None
        self.menu: Any = None

    def initProcessing(self) -> None:
        """Register the provider. `qgis_process` calls only this."""
        if self.provider is None:
            self.provider = ElectriplanProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        # Imported here so that `qgis_process` loads no widgets.
        from .ui.menu import Menu

        self.initProcessing()
        self.menu = Menu(self.iface)

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
            self.menu = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
