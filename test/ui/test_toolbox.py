"""What a new user meets first: the toolbox's order and the plan's own parameters."""

import pytest
from qgis.core import QgsProcessingParameterDefinition
from qgis.gui import QgsProcessingToolboxProxyModel

from electriplan.core.text.language import catalogue
from support.catalogue import algorithms

MAIN_PATH = ["plan", "recost", "cashflow", "comparescenarios", "report", "exportplan"]


def test_the_toolbox_starts_with_the_main_path(qgis):
    model = QgsProcessingToolboxProxyModel()

    def children(parent):
        return [model.index(row, 0, parent) for row in range(model.rowCount(parent))]

    (ours,) = (one for one in children(model.index(-1, -1)) if one.data() == "Electriplan")
    first, *others = children(ours)
    titles = [algorithms()[name].displayName() for name in MAIN_PATH]
    assert [one.data() for one in children(first)] == titles
    assert [one.data().split(":")[0] for one in others] == ["Methods"] * 5


@pytest.mark.parametrize("language", ["es", "fr"])
def test_the_translations_keep_that_order(qgis, language):
    words = catalogue(language)
    titles = [words[algorithms()[name].TITLE].lower() for name in MAIN_PATH]
    assert titles == sorted(titles)
    groups = {words[one.GROUP.title]: one.groupId() for one in algorithms().values()}
    assert groups[min(groups)] == "plan"


def test_the_plan_shows_few_parameters_and_folds_the_methods_away(qgis):
    flag = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    shown = {
        one.name() for one in algorithms()["plan"].parameterDefinitions() if not one.flags() & flag
    }
    assert {"BUILDINGS", "GRID", "SCENARIO", "TARGETS", "PLAN"} <= shown
    assert len(shown) <= 15
    assert not shown & {"EPS", "SCHEDULER", "METHOD", "POLES"}
