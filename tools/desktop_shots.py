"""The tutorial with its pictures, as a script that QGIS runs: see `tools.screenshots`."""

import json
import subprocess
import time
from typing import Any

from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.PyQt.QtWidgets import QDockWidget, QTreeView

from tools.desktop_tour import Tour, layer_named
from tools.in_desktop import FOLDER, start, wait


class IllustratedTour(Tour):
    def look_at(self, name: str, widget: Any = None) -> None:
        iface, canvas = utils.iface, utils.iface.mapCanvas()
        extent = canvas.extent()
        if name == "village":
            site = next(one for one in layer_named("Sites").getFeatures() if one["mode"] == "grid")
            canvas.setCenter(site.geometry().asPoint())
            canvas.zoomScale(4500)
            _fold("Consumers", is_open=False)
            _fold("Poles", "LV lines")
        if name == "tariff":
            _fold("Shortlist")
        if name == "dialog":
            widget.resize(1000, 1110)
        iface.messageBar().clearWidgets()
        utils.plugins["processing"].resultsDock.hide()
        settled_s = time.monotonic() + 1.5
        wait(lambda: time.monotonic() > settled_s and not canvas.isDrawing())
        (widget or iface.mainWindow()).grab().save(str(FOLDER / f"{name}.png"))
        canvas.setExtent(extent)


def _fold(*names: str, is_open: bool = True) -> None:
    view, root = utils.iface.layerTreeView(), QgsProject.instance().layerTreeRoot()
    for name in names:
        view.setExpanded(view.node2index(root.findLayer(layer_named(name))), is_open)


def _shoot_report() -> None:
    """The first three pages of its PDF, side by side."""
    pdf = FOLDER / "district.pdf"
    subprocess.run(
        ["pdftoppm", "-png", "-r", "60", "-l", "3", pdf, pdf.with_name("page")], check=True
    )
    pages = [QImage(str(path)) for path in sorted(pdf.parent.glob("page*.png"))]
    step = pages[0].width() + 6
    sheet = QImage(step * len(pages) + 6, pages[0].height() + 12, QImage.Format.Format_RGB32)
    sheet.fill(0xBBBBBB)
    with QPainter(sheet) as painter:
        for at, page in enumerate(pages):
            painter.drawImage(6 + at * step, 6, page)
    sheet.save(str(FOLDER / "report.png"))


def _script() -> None:
    window = utils.iface.mainWindow()
    window.setGeometry(0, 0, 1400, 900)
    window.findChild(QDockWidget, "Browser").hide()
    toolbox = window.findChild(QDockWidget, "ProcessingToolbox")
    toolbox.show()
    toolbox.searchBox.setText("electriplan")
    toolbox.findChild(QTreeView).expandAll()
    utils.iface.newProject()
    QgsApplication.processEvents()
    tour = IllustratedTour()
    tour.follow()
    _shoot_report()
    (FOLDER / "figures.json").write_text(json.dumps(tour.figures), encoding="utf-8")


start(_script)
