"""QGIS loads the plugin at every start, so the stages wait for the first run."""

import json
import subprocess
import sys

from electriplan.algorithms.provider import algorithm_classes

SCRIPT = """
import json, sys
from qgis.core import QgsApplication
application = QgsApplication([], False)
before = set(sys.modules)
import electriplan, electriplan.ui.menu
plugin = electriplan.classFactory(None)
plugin.initProcessing()
listed = {
    one.name(): len(one.create().parameterDefinitions())
    for one in plugin.provider.algorithms() if one.shortHelpString()
}
print(json.dumps([listed, sorted(set(sys.modules) - before)]))
"""
STAGES = "settlements clustering demand supply lv grid plan inputs report planfile recost export"
LATE = {"scipy", "shapely", "pyproj", "matplotlib", "jinja2", "networkx", "osgeo"}
LATE |= {f"electriplan.core.{name}" for name in [*STAGES.split(), "geometry", "parallel"]}


def test_the_toolbox_and_menu_load_no_stage_and_no_large_library():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout, done.stderr
    listed, loaded = json.loads(done.stdout)
    assert set(listed) == {one.ID for one in algorithm_classes()}
    assert all(listed.values())
    assert not LATE.intersection(loaded), "import these in the functions that use them"
