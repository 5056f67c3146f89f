"""What all algorithms share."""

from __future__ import annotations

from enum import Enum
from importlib import import_module
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingOutputDefinition
from qgis.PyQt.QtGui import QIcon

from ..core.errors import Cancelled, ElectriplanError
from ..core.resources import RESOURCES
from ..core.text.language import noted
from .language import tr, translate_parameter
from .manual import PAGES, page_url
from .table_parameters import table_crs_parameters

if TYPE_CHECKING:
    from .job import Job


class Group(Enum):
    """The toolbox's groups. It sorts them, and their algorithms, by title in every language."""

    PLAN = "1 Plan"
    SETTLEMENTS = "2 Settlements"
    CLUSTERING = "3 Clustering"
    SUPPLY = "4 Demand and supply"
    LV = "5 LV networks"
    GRID = "6 Grid extension"

    @property
    def title(self) -> str:
        return {
            "PLAN": noted("Main path"),
            "SETTLEMENTS": noted("Methods: settlements"),
            "CLUSTERING": noted("Methods: clustering"),
            "SUPPLY": noted("Methods: demand and supply"),
            "LV": noted("Methods: LV networks"),
            "GRID": noted("Methods: grid extension"),
        }[self.name]


dialog_makers: list[Callable[[Any, Any], Any]] = []
"""While the desktop's menu is up, what makes a dialog from an algorithm and a parent widget."""


class Algorithm(QgsProcessingAlgorithm):
    """A subclass sets the constants and writes `declare` and `execute`.

    The provider finds it in the module that is named after its `ID`. QGIS loads that module at
    every start, so it imports the stages and `layers` inside the functions that use them.
    """

    ID = ""
    TITLE = ""
    GROUP = Group.PLAN
    HELP = ""

    def declare(self) -> list[Any]:
        """The definitions of the parameters and of any number outputs: see `parameters`."""
        raise NotImplementedError

    def execute(self, job: Job) -> dict[str, Any]:
        """Do the work, write through `job.outputs`, and return the number outputs."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return tr(self.TITLE)

    def group(self) -> str:
        return tr(self.GROUP.title)

    def groupId(self) -> str:
        return self.GROUP.name.lower()

    def shortHelpString(self) -> str:
        return tr(self.HELP)

    def helpUrl(self) -> str:
        return page_url(PAGES.get(self.ID, "algorithms"))

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icons" / f"{self.groupId()}.svg")

    def createInstance(self) -> Algorithm:
        return type(self)()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return dialog_makers[-1](self, parent) if dialog_makers else None

    def initAlgorithm(self, configuration: Any = None) -> None:
        definitions = self.declare()
        for definition in [*definitions, *table_crs_parameters(definitions)]:
            if isinstance(definition, QgsProcessingOutputDefinition):
                self.addOutput(definition)
            else:
                translate_parameter(definition)
                self.addParameter(definition)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> Any:
        from .layers.opening import checkable

        return super().checkParameterValues(checkable(self, parameters), context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        # This is the main thread. Imported on a pooled one, pyproj would leave a freed context.
        import_module(".job", __package__)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        from .job import Job

        job = Job(self, parameters, context, feedback)
        try:
            with job.outputs:
                numbers = self.execute(job)
        except Cancelled:
            job.progress.warn("The run was cancelled, and left no results.")
            return {}
        except ElectriplanError as error:
            raise QgsProcessingException(str(error)) from None
        return {**job.outputs.results, **numbers}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        from .layers.styles import group_when_loaded

        group_when_loaded(context, self.displayName())
        return {}
