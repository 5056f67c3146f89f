"""Small bar charts of the shapes in a scenario."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter
from qgis.PyQt.QtWidgets import QWidget

from ..algorithms.language import tr
from ..core.report.palette import MODE_COLOURS
from ..core.scenario.model import Scenario

Shape = tuple[str, Sequence[float]]
"""A title, and a value for each hour of a day or month of a year; none where a file has them."""

CHARTED = ("demand.daily_shape", "demand.classes", "rivers.seasonal_shape")
_ACROSS, _HEIGHT, _GAP = 3, 110, 18


def shapes_of(scenario: Scenario, key: str) -> list[Shape]:
    """The shapes of one of the `CHARTED` settings."""
    demand = scenario.demand
    if key == "demand.classes":
        return [
            (one.name, () if one.profile_file else one.daily_shape or demand.daily_shape)
            for one in demand.classes
        ]
    if key == "demand.daily_shape":
        return [(tr("Load by hour"), demand.daily_shape)]
    return [(tr("Flow by month"), scenario.rivers.seasonal_shape)]


class Charts(QWidget):
    """Each chart is scaled to its own peak."""

    def __init__(self) -> None:
        super().__init__()
        self.shapes: list[Shape] = []

    def show_shapes(self, shapes: list[Shape]) -> None:
        self.shapes = shapes
        self.setFixedHeight(_HEIGHT * -(-len(shapes) // _ACROSS))
        self.update()

    def paintEvent(self, _event: Any) -> None:
        width = self.width() / (_ACROSS if len(self.shapes) > 1 else 1.5)
        with QPainter(self) as painter:
            for at, shape in enumerate(self.shapes):
                row, column = divmod(at, _ACROSS)
                self._draw(
                    painter, QRectF(column * width, row * _HEIGHT, width - _GAP, _HEIGHT), shape
                )

    def _draw(self, painter: Any, box: Any, shape: Shape) -> None:
        (title, values), line, align = shape, self.fontMetrics().height(), Qt.AlignmentFlag
        plot = box.adjusted(0, line + 4, 0, -line - 4)
        painter.drawText(box, align.AlignLeft, title)
        painter.drawLine(plot.bottomLeft(), plot.bottomRight())
        if not any(values):
            painter.drawText(plot, align.AlignCenter, tr("From a file"))
            return
        step, is_day = plot.width() / len(values), len(values) == 24
        for at, value in enumerate(values):
            left, height = plot.left() + at * step, plot.height() * value / max(values)
            bar = QRectF(left, plot.bottom() - height, step - 1, height)
            painter.fillRect(bar, QColor(MODE_COLOURS["grid"]))
            if not is_day:
                painter.drawText(
                    QRectF(left, plot.bottom(), step, line), align.AlignHCenter, str(at + 1)
                )
            elif at % 6 == 0:
                painter.drawText(
                    QRectF(left, plot.bottom(), 6 * step, line), align.AlignLeft, f"{at}:00"
                )
