"""Consumers grouped by a field."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import NONE, IntArray
from ...core.errors import InputError
from ...core.progress import Progress
from .. import parameters as p
from .demand import consumer_parameters

if TYPE_CHECKING:
    from ...core.inputs.layers import Places

_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,8}")


@dataclass(frozen=True)
class Groups:
    label: IntArray
    """Each consumer's group, or `NONE`."""
    names: NDArray[Any]
    """Each group's value, as text."""
    ids: IntArray
    """Those values if all are whole numbers, and else numbers from 1."""

    def network_ids(self, group: IntArray) -> IntArray:
        """The first network of each group keeps its id, and further ones get new ids."""
        is_further = np.ones(len(group), dtype=bool)
        is_further[np.unique(group, return_index=True)[1]] = False
        return np.where(is_further, self.ids.max() + np.cumsum(is_further), self.ids[group])


def grouped_consumers() -> list[Any]:
    """The layer `INPUT`, its `CLUSTER_FIELD` and its demand."""
    return [
        p.layer("INPUT", "Consumers", "Points or footprints, in any CRS.", p.PLACES, False),
        p.field(
            "CLUSTER_FIELD",
            "Cluster field",
            "Consumers with the same value form a cluster, and those with none are left out. "
            "Unset, all are one cluster.",
            "INPUT",
        ),
        *consumer_parameters("INPUT"),
        p.setting("DEFAULT_POWER", "Default power", "demand.power_w", True),
    ]


def read_groups(places: Places, field: str, progress: Progress) -> Groups:
    """With no `field`, all are one group. Features whose value is empty are in none."""
    texts = places.texts(field) if field else ["1"] * len(places)
    names = sorted(set(texts) - {""})
    if not names:
        raise InputError(
            f"Field '{field}' of {places.title} is empty in every feature; choose the field that "
            "names each consumer's cluster."
        )
    ids = np.arange(1, len(names) + 1)
    if all(_WHOLE_NUMBER.fullmatch(name) for name in names):
        names.sort(key=int)
        ids = np.array([int(name) for name in names])
    index = {"": NONE, **{name: at for at, name in enumerate(names)}}
    label = np.array([index[text] for text in texts])
    if (label == NONE).any():
        progress.warn(
            f"Field '{field}' of {places.title} is empty in {(label == NONE).sum():,} of "
            f"{len(places):,} features; they are in no cluster and get no line."
        )
    if "-1" in index:
        progress.warn(
            f"Field '{field}' of {places.title} holds -1, which is read as a cluster like any "
            "other. If it marks consumers in no cluster, empty those values."
        )
    return Groups(label, np.array(names), ids)
