"""Every algorithm's public names, found by running it, and the manual's page of output fields."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProject

from support.catalogue import READ_PLACES, algorithms, homes, request
from support.places import hamlets
from support.qgis import Log, lines_layer, run, start
from support.terrain import raster_file

from .package import ROOT

PINNED = ROOT / "test" / "public_names.json"
OUTPUTS_PAGE = ROOT / "docs" / "outputs.md"

Fields = dict[str, dict[str, dict[str, str]]]
"""Each field's alias, by algorithm and output."""


def output_fields(folder: Path) -> Fields:
    """Run each algorithm on a small input, and load its layers as the dialog would."""
    import processing

    found: Fields = {}
    for name, parameters in sorted(_requests(folder).items()):
        sinks = [
            one.name() for one in algorithms()[name].parameterDefinitions() if one.type() == "sink"
        ]
        parameters.update(dict.fromkeys(sinks, "TEMPORARY_OUTPUT"))
        result = processing.runAndLoadResults(f"electriplan:{name}", parameters, Log())
        found[name] = {}
        for sink in sinks:
            layer = QgsProject.instance().mapLayer(result[sink])
            # The input's own fields pass through without an alias.
            own = [field for field in layer.fields() if field.alias()]
            found[name][sink] = {field.name(): field.alias() for field in own}
        QgsProject.instance().clear()
    return found


def public_names(fields: Fields) -> list[str]:
    names = []
    for name, algorithm in algorithms().items():
        for one in algorithm.parameterDefinitions():
            names.append(f"{name} parameter {one.name()} {one.type()}")
            options = enumerate(one.options() if one.type() == "enum" else ())
            names += [f"{name} option {one.name()} {at} {title}" for at, title in options]
        names += [f"{name} output {one.name()}" for one in algorithm.outputDefinitions()]
        for output, aliases in fields[name].items():
            names += [f"{name} field {output} {field}" for field in aliases]
    return sorted(names)


def outputs_page(fields: Fields) -> str:
    return "\n".join(_page_lines(fields))


def _page_lines(fields: Fields) -> Iterator[str]:
    yield (
        "# Output fields\n\n`make reference` writes this page by running each algorithm. Money "
        "is in the scenario's currency, lengths are ground metres and ids count from 1. `mode` is "
        "`grid`, `minigrid` or `standalone`. A layer with a row for each input feature also keeps "
        "the input's fields.\n"
    )
    for name, outputs in fields.items():
        yield f"## {name}\n\n| Output | Fields |\n| --- | --- |"
        for output, aliases in outputs.items():
            listed = "; ".join(f"`{field}` {alias}" for field, alias in aliases.items())
            yield f"| `{output}` | {listed} |"
        yield ""


def _requests(folder: Path) -> dict[str, dict[str, Any]]:
    layer = homes(hamlets(np.random.default_rng(3), 40, 1000))
    requests = {name: request(name, layer) for name in READ_PLACES}
    requests["gridrouting"]["LIMITS"] = 1
    slope = raster_file(folder / "slope.tif", np.tile(900.0 - 4 * np.arange(30), (10, 1)))
    river = lines_layer([(100, 500), (2900, 500)], flow=[2.0])
    (folder / "day.csv").write_text("kw\n" + "3\n" * 24, encoding="utf-8")
    (folder / "minutes.csv").write_text("power_w\n" + "300\n" * 1440, encoding="utf-8")
    plan = str(folder / "plan.gpkg")
    run("plan", **requests["plan"], PLAN=plan)
    return {
        **requests,
        "cashflow": {"PLAN": plan},
        "recost": {"PLAN": plan},
        "report": {"PLAN": plan},
        "exportplan": {"PLAN": plan, "OUTPUT": "TEMPORARY_OUTPUT"},
        "costsurface": {"ELEVATION": slope, "POPULATION": slope, "OUTPUT": "TEMPORARY_OUTPUT"},
        "hydropotential": {"ELEVATION": slope, "RIVERS": river, "FLOW_FIELD": "flow"},
        "loadprofile": {"RAMP_RESULT": str(folder / "minutes.csv")},
        "sizesystem": {"LOAD": str(folder / "day.csv")},
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start(scratch)
        observed = output_fields(Path(scratch))
    OUTPUTS_PAGE.write_text(outputs_page(observed), encoding="utf-8")
    # Names are only ever added, so that one which goes still fails its test.
    pinned = json.loads(PINNED.read_text(encoding="utf-8")) if PINNED.exists() else []
    merged = sorted({*pinned, *public_names(observed)})
    PINNED.write_text(json.dumps(merged, indent=0, ensure_ascii=False) + "\n", encoding="utf-8")
