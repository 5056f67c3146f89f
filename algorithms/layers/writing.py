"""A run's outputs. Every write is checked, and the files appear together or not at all."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)

from ...core.errors import OutputError
from ...core.files.staging import LockedError, Staging, check_writable, writing
from ...core.geometry.frame import Frame
from ...core.geometry.raster import Raster
from ...core.inputs.layers import Places
from ...core.parallel.executor import Executor
from ...core.planfile.geopackage import GeoPackageWriter
from ...core.planfile.writing import Contents
from ...core.progress import SILENT, Progress
from ...core.report.table import Table
from ...core.report.tables.slicing import Slice, whole_table
from ..parameters import TABLE
from .databases import merge_tables
from .destinations import (
    Location,
    input_locations,
    output_locations,
    parameter_text,
    refuse_overwrite,
)
from .geometries import crs_text
from .geopackages import PackagedOutput, is_geopackage, write_geopackages
from .loaded import layers_at, show_anew
from .plan_group import load_when_done
from .plan_looks import PlanLook, is_listed
from .plan_project import embed_looks
from .rasters import write_raster
from .rows import Result
from .styles import Look, style_when_loaded
from .vectors import check_format, fill, write_sheets, write_vector


class Outputs:
    """Its `with` block puts the results in place at its end, or leaves everything as it was."""

    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, progress: Progress
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.results: dict[str, Any] = {}
        self._progress = progress
        self._frame: Frame | None = None
        self._crs = QgsCoordinateReferenceSystem()
        self._locations = output_locations(algorithm, parameters, context)
        self._staging = Staging()
        self._databases: dict[Path, Path] = {}
        self._looks: dict[str, Look] = {}
        self._temporary: list[Result] = []
        self._plans: dict[Path, dict[str, PlanLook]] = {}

    def __enter__(self) -> Outputs:
        for name, location in input_locations(self.algorithm, self.parameters, self.context):
            refuse_overwrite(self._locations, name, location)
        later = dict(self._locations)
        for name, location in self._locations.items():
            del later[name]
            refuse_overwrite(later, name, location)
        for name, location in self._locations.items():
            self._check(name, location)
        return self

    def _check(self, name: str, location: Location) -> None:
        """Find out before the work what would keep an output from being written."""
        is_appended = self._is_appended(name)
        layers = [] if is_appended else layers_at(self.context.project(), location)
        for layer in layers:
            if layer.isEditable():
                raise OutputError(
                    f"Output {name} would replace layer '{layer.name()}', which is being edited; "
                    "stop editing it, or choose another file."
                )
        try:
            check_writable(name, location.path, is_appended or bool(location.table))
        except LockedError as error:
            if not layers:
                raise
            raise OutputError(
                f"Output {name} cannot replace '{location.path}' while layer '{layers[0].name()}' "
                "holds it open; remove that layer from the project, or choose another file."
            ) from error
        definition = self.algorithm.parameterDefinition(name)
        if definition.type() == "sink":
            check_format(name, location.path, definition.dataType() != TABLE)
        elif definition.defaultFileExtension() == "gpkg" and (
            location.table or location.path.suffix.lower() != ".gpkg"
        ):
            raise OutputError(f"Output {name} is a whole GeoPackage; give a file ending in .gpkg.")

    def _is_appended(self, name: str) -> bool:
        value = self.parameters[name]
        return isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()

    def __exit__(self, error_type: Any, *_: Any) -> None:
        is_placed = False
        try:
            if error_type is None:
                self._progress.check()
                with self._staging.placed(but=self._databases):
                    for path, staged in self._databases.items():
                        merge_tables(staged, path, self._progress)
                is_placed = True
                replaced = [
                    (location, self._looks.get(name))
                    for name, location in self._locations.items()
                    if name in self.results and not self._is_appended(name)
                ]
                show_anew(self.context.project(), replaced)
                for path, looks in self._plans.items():
                    load_when_done(self.context, path, looks)
        finally:
            self._staging.clear()
            if not is_placed:
                waiting = self.context.layersToLoadOnCompletion()
                kept = {key: waiting[key] for key in waiting if key not in self.results.values()}
                self.context.setLayersToLoadOnCompletion(kept)
                self._keep_temporary_layers()

    def _keep_temporary_layers(self) -> None:
        """QGIS drops them when a run fails, so they join the files that were kept."""
        if self._staging.kept is None:
            return
        for result in self._temporary:
            path = self._staging.kept / f"temporary_{result.name.lower()}.gpkg"
            try:
                write_vector(path, "", result, self.context, SILENT)
            except OutputError as error:
                path.unlink(missing_ok=True)
                self._progress.warn(str(error))

    def protect(self, what: str, path: str) -> None:
        """Refuse to go on if an output would replace a further file that the run reads."""
        refuse_overwrite(self._locations, what, Location(Path(path)))

    def locate(self, frame: Frame, crs: Any) -> None:
        """Say what plane the tables' shapes are in, and what CRS the layers get."""
        self._frame, self._crs = frame, crs

    def wants(self, name: str) -> bool:
        return bool(parameter_text(self.parameters.get(name), self.context))

    def write_layers(
        self,
        tables: dict[str, Callable[[], Table]],
        progress: Progress,
        passed: dict[str, Places] | None = None,
    ) -> None:
        """Make and write the wanted tables. Those in `passed` keep that input's attributes."""
        self.write_slices(
            {name: partial(_alone, one) for name, one in tables.items()}, progress, passed
        )

    def write_slices(
        self,
        layers: Mapping[str, Callable[[], Iterable[Slice]]],
        progress: Progress,
        passed: dict[str, Places] | None = None,
        pool: Executor | None = None,
    ) -> None:
        """As `write_layers`. GeoPackages take a slice at a time, which the `pool` may write."""
        wanted, passed = [name for name in layers if self.wants(name)], passed or {}
        files = {
            name: self._locations[name]
            for name in wanted
            if name in self._locations and not self._is_appended(name)
        }
        packaged = [
            PackagedOutput(name, self._stage(name, to), to.table, layers[name](), passed.get(name))
            for name, to in files.items()
            if is_geopackage(to.path)
        ]
        share = len(packaged) / max(len(wanted), 1)
        samples = write_geopackages(packaged, self._frame, self._crs, progress.part(0, share), pool)
        tables = {one.name: sample for one, sample in zip(packaged, samples)}
        done = len(packaged)
        for name in wanted:
            if (table := tables.get(name)) is None:
                part, done = progress.part(done / len(wanted), (done + 1) / len(wanted)), done + 1
                table = whole_table(layers[name]())
                result = Result(name, table, passed.get(name), self._frame, self._crs)
                self._write_result(result, files.get(name), part)
            if name in files:
                self._note_file(name, files[name])
            self._looks[name] = Look(table)
            style_when_loaded(self.context, self.results[name], table)
        progress.step(1)

    def write_plan(
        self,
        name: str,
        make: Callable[[str], Contents],
        progress: Progress,
        pool: Executor | None = None,
    ) -> None:
        """Make and write a plan file, if it is wanted. `make` is given the outputs' CRS."""
        if self.wants(name):
            contents, location = make(crs_text(self._crs)), self._location(name)
            embed = partial(self._embed_looks, location.path)
            contents.fill(self._stage(name, location), progress, embed, pool)
        progress.step(1)

    def _embed_looks(self, path: Path, contents: Contents, writer: GeoPackageWriter) -> None:
        tables, scenario = contents.tables, contents.plan.scenario
        looks = {one: PlanLook(one, table, scenario) for one, table in tables.items()}
        embed_looks(path, contents, looks, writer)
        listed = (one for one, table in tables.items() if is_listed(one, len(table)))
        self._plans[path] = {one: looks[one] for one in listed}

    def write_raster(self, name: str, raster: Raster) -> None:
        """Write a raster, if it is wanted."""
        if self.wants(name):
            location = self._location(name)
            write_raster(self._stage(name, location), raster, name, self._progress)
            self._load_later(name, QgsProcessingUtils.LayerHint.Raster)

    def write_workbook(
        self, name: str, sheets: Callable[[], dict[str, Table]], progress: Progress
    ) -> None:
        """Make and write a workbook with one sheet for each titled table, if it is wanted."""
        if self.wants(name):
            results = {
                title: Result(name, table, None, self._frame, self._crs)
                for title, table in sheets().items()
            }
            write_sheets(self._stage(name, self._location(name)), results, name, progress)

    def write_text(self, name: str, text: Callable[[], str]) -> None:
        """Make and write a text file, if it is wanted."""
        self.write_bytes(name, lambda: text().encode("utf-8", "replace"))

    def write_bytes(self, name: str, data: Callable[[], bytes]) -> None:
        """Make and write a file of any kind, if it is wanted."""
        if self.wants(name):
            content, location = data(), self._location(name)
            with writing(name, location.path):
                self._stage(name, location).write_bytes(content)

    def _location(self, name: str) -> Location:
        """The file that the user named, or else a temporary one."""
        definition = self.algorithm.parameterDefinition(name)
        return self._locations.get(name) or Location(
            Path(definition.generateTemporaryDestination())
        )

    def _stage(self, name: str, location: Location) -> Path:
        self.results[name] = location.uri
        return self._staging.stage(name, location.path)

    def _write_result(self, result: Result, location: Location | None, progress: Progress) -> None:
        if location is None:
            self._write_sink(result, progress)
            self._temporary.append(result)
            return
        staged = self._stage(result.name, location)
        with writing(result.name, location.path):
            write_vector(staged, location.table, result, self.context, progress)

    def _note_file(self, name: str, location: Location) -> None:
        if location.table and location.path.exists():
            self._databases[location.path.resolve()] = self._stage(name, location)
        self._load_later(name, QgsProcessingUtils.LayerHint.Vector)

    def _write_sink(self, result: Result, progress: Progress) -> None:
        """To a temporary layer, a server's table or the end of a layer, all of which QGIS opens."""
        try:
            sink, self.results[result.name] = self.algorithm.parameterAsSink(
                self.parameters,
                result.name,
                self.context,
                result.fields(),
                result.wkb_type,
                self._crs,
            )
        except QgsProcessingException as error:
            raise OutputError(f"Output {result.name} cannot be written: {error}") from error
        fill(sink, result, progress)

    def _load_later(self, name: str, hint: Any) -> None:
        """What QGIS does for the outputs that it opens itself."""
        value = self.parameters[name]
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            title = value.destinationName or self.algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(title, value.destinationProject, name, hint)
            self.context.addLayerToLoadOnCompletion(self.results[name], details)


def _alone(table: Slice) -> list[Slice]:
    return [table]
