"""Designed networks on the sources that a plan gives them."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, inverse_order
from ..geometry.graphs import batches_of_groups
from ..network.fourwire import ComplexArray
from ..tree import RadialTree
from .electrical.flow import solved
from .model import LvDesigns
from .wiring import Wiring

_NODES_AT_ONCE = 100_000
STATE = ("load_pct", "drop_pct", "volt_pct", "fault_a")
"""The fields of a `Wiring` that depend on its source."""


@dataclass(frozen=True)
class Sources:
    """Each network's source: a transformer or a plant, and its voltage."""

    networks: LvDesigns
    is_transformer: BoolArray
    source_pct: FloatArray
    """The no-load voltage, after the MV drop and the tap."""

    @classmethod
    def as_designed(cls, networks: LvDesigns) -> Sources:
        """The sources that the networks were designed for."""
        catalogue, count = networks.catalogue, len(networks)
        return cls(
            networks,
            np.full(count, catalogue.on_transformers),
            np.full(count, catalogue.source_pct),
        )

    def of_part(self, designs: LvDesigns, network: IntArray) -> Sources:
        """The sources of some networks, which are the `designs`."""
        return type(self)(designs, *(getattr(self, one.name)[network] for one in fields(self)[1:]))

    @property
    def impedance_ohm(self) -> ComplexArray:
        """Each transformer's impedance per phase, seen from LV; zero for a plant."""
        size, units = self.networks.transformer_units
        return np.asarray(
            self.networks.catalogue.transformer_ohm[size] / units * self.is_transformer
        )

    @property
    def phases(self) -> IntArray:
        own = self.networks.catalogue.transformer_phases[self.networks.transformer_units[0]]
        return np.where(self.is_transformer, own, self.networks.phases)

    @cached_property
    def in_service(self) -> LvDesigns:
        """The networks with the voltages, currents and faults that these sources give.

        No source is weaker than the one designed for, so every limit and fuse still holds.
        """
        networks, wiring = self.networks, self.networks.wiring
        catalogue, parts = networks.catalogue, [Wiring.empty()]
        batches = batches_of_groups(wiring.network, _NODES_AT_ONCE)
        for rows in batches:
            part = wiring.where(np.bincount(rows, minlength=len(wiring.parent)) > 0)
            given = self.source_pct[part.network], self.is_transformer[part.network]
            parts.append(solved(part, RadialTree(part.parent), catalogue, *given))
        back = inverse_order(np.concatenate([np.zeros(0, dtype=np.int64), *batches]))
        state = {
            name: np.concatenate([getattr(part, name) for part in parts])[back] for name in STATE
        }
        return replace(networks, wiring=replace(wiring, **state))
