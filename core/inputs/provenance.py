"""The names of a study, of its inputs and of its substations."""

from __future__ import annotations

import re

import numpy as np

from ..geometry.frame import Frame
from ..geometry.shapes import Kind
from ..plan.model import Method
from ..plan.provenance import Provenance
from .given import Inputs

_FILES = ("SCENARIO", "PV", "WIND")
_FIELDS = ("POWER_FIELD", "ENERGY_FIELD", "CLASS_FIELD", "ROOF_FIELD", "CONNECTED_FIELD")
_NAME_FIELD = re.compile(r"((sub)?(station)?_?|ss_?)(name|nom|nombre|nome)|substation|label", re.I)


def read_provenance(job: Inputs, frame: Frame) -> Provenance:
    """Call it once the study's layers are read. The project is named after the main one, unless
    PROJECT_NAME is given."""
    names, xy = _named_substations(job, frame)
    inputs = [(parameter, _name_in(title)) for parameter, title in job.titles_read]
    paths = ((name, job.text(name)) for name in _FILES if job.is_set(name))
    # A scenario may also be given as its settings.
    inputs += [(name, _name_in(path)) for name, path in paths if re.search(r"\.\w+$", path)]
    inputs += [(name, job.text(name)) for name in _FIELDS if job.is_set(name)]
    if inputs and job.is_set("CLASS_BY_ROOF") and job.switch("CLASS_BY_ROOF"):
        inputs.append(("CLASS_BY_ROOF", inputs[0][1]))
    project = " ".join(job.text("PROJECT_NAME").split()) if job.is_set("PROJECT_NAME") else ""
    main = re.sub(r"\.[A-Za-z]\w{1,6}$", "", inputs[0][1]) if inputs else ""
    given = job.text("METHOD").lower() if job.is_set("METHOD") else ""
    method = (one for one in Method if given.endswith((str(one.value), one.name.lower())))
    return Provenance(
        project or main,
        next((one.name.lower() for one in method), ""),
        tuple(inputs),
        tuple(names),
        np.reshape(xy, (-1, 2)),
    )


def _name_in(title: str) -> str:
    """Such as homes for "layer 'homes'". Folders are left out, since a report is passed on."""
    quoted = re.search("'(.*)'", title) if title.endswith("'") else None
    return re.split(r"[/\\]", quoted[1] if quoted else title)[-1]


def _named_substations(job: Inputs, frame: Frame) -> tuple[list[str], list[list[float]]]:
    for layer in job.layers("SUBSTATIONS", (Kind.POINT,), frame):
        for field in filter(_NAME_FIELD.fullmatch, layer.origin.names):
            texts = layer.texts(field)
            points = zip(layer.feature[Kind.POINT].tolist(), layer.shapes[Kind.POINT].xy.tolist())
            named = [(texts[at], xy) for at, xy in points if texts[at]]
            return [name for name, _ in named], [xy for _, xy in named]
    return [], []
