"""The project's layers that show a file which a run replaces."""

from __future__ import annotations

from typing import Any, Optional

from qgis.core import QgsDataProvider
from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot

from .destinations import Location, layer_location
from .styles import Look

Replaced = list[tuple[Location, Optional[Look]]]
"""Each place that was written, with its look if it is a vector layer."""


def layers_at(project: Any, location: Location) -> list[Any]:
    layers = project.mapLayers().values() if project else ()
    places = ((layer, layer_location(layer)) for layer in layers)
    return [layer for layer, place in places if place and place.overlaps(location)]


def show_anew(project: Any, replaced: Replaced) -> None:
    """Make loaded layers show the new results, before QGIS loads the run's other layers."""
    if project and replaced:
        _MAIN_THREAD.asked.emit(project, replaced)


class _Reopener(QObject):
    """Only the main thread may change a layer, and a signal gets there from a run's thread."""

    asked = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        # A model may first import this on its own thread.
        if application := QCoreApplication.instance():
            self.moveToThread(application.thread())
        self.asked.connect(self._reopen)

    @pyqtSlot(object, object)
    def _reopen(self, project: Any, replaced: Replaced) -> None:
        for location, look in replaced:
            for layer in layers_at(project, location):
                _reopen(layer)
                if look is not None and look.is_worn_by(layer):
                    look.apply(layer)


def _reopen(layer: Any) -> None:
    """A reload alone would keep the old file's fields, CRS and extent."""
    layer.reload()
    options = QgsDataProvider.ProviderOptions()
    layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
    layer.triggerRepaint()


_MAIN_THREAD = _Reopener()
