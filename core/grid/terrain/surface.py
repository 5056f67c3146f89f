"""A raster of penalty factors, placed on the working plane."""

from __future__ import annotations

from dataclasses import dataclass

from ...arrays import FloatArray
from ...geometry.frame import Frame


@dataclass(frozen=True)
class Surface:
    """What a metre of line costs in each cell, against a metre on plain ground."""

    penalty: FloatArray
    """Rows by columns; NaN where no line may pass."""
    transform: tuple[float, ...]
    """GDAL's geotransform, from columns and rows to `crs`."""
    crs: str | None = None
    frame: Frame | None = None
    """None where the transform gives the working plane's metres already."""
