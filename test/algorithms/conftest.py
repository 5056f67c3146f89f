import pytest


@pytest.fixture(autouse=True)
def _in_qgis(qgis):
    """Every test here runs in real QGIS."""
