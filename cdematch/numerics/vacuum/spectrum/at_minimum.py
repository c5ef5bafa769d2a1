"""The masses and observables about a given minimum, at tree level or in either scheme at one loop."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from cdematch.errors import CdematchError
from cdematch.model.observables import dense_rows
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.loops.background import Background
from cdematch.numerics.vacuum.loops.fermi_constant import relative_shift, tree_level_constant
from cdematch.numerics.vacuum.loops.pole_masses import PoleMasses, strict_shift, tree_states
from cdematch.numerics.vacuum.spectrum.observables import LEAST_SHARE, Observed, Pick
from cdematch.numerics.vacuum.spectrum.particles import SPINS, particles, with_distinct_names
from cdematch.numerics.vacuum.spectrum.vacuum import Observables, Order, Vacuum
from cdematch.numerics.vacuum.theory.symmetry import stabiliser
from cdematch.numerics.vacuum.theory.tree_level import States


class Spectrum:
    """The background is the one-loop minimum if the order is iterated, and else the tree-level one."""

    def __init__(self, background: Background, order: Order, xi: float = 1) -> None:
        self.background, self._order, self._model = background, order, background.couplings.layout.model
        self.observed = Observed(self._model.observables, background.fields)
        is_strict = order.loops and not order.is_iterated
        self.poles = PoleMasses(background, strict_shift(background) if is_strict else 0, xi)
        self.states, self.picks = cache(self._states), cache(self._picks)
        self.tree_picks = cache(self._tree_picks)

    def _states(self, index: str) -> States:
        if not self._order.loops:
            return tree_states(self.background, index)
        return self.poles.iterated(index) if self._order.is_iterated else self.poles.strict(index)

    def _picks(self, index: str) -> dict[str, Pick]:
        return self.observed.picks(index, self.states(index))

    def _tree_picks(self, index: str) -> dict[str, Pick]:
        return self.observed.picks(index, tree_states(self.background, index))

    def square(self, name: str) -> float:
        """Of a mass."""
        return float(_physical(self.picks(self._model.observables[name].field.index), name).square)

    def observable(self, name: str) -> float:
        """Angles and values have no correction of their own: they are MS-bar quantities of the background."""
        observable = self._model.observables[name]
        if observable.kind == "mass":
            if (square := self.square(name)) < 0:
                raise CdematchError(f"its square is negative, {square:.6g}")
            return float(square**0.5)
        if observable.kind == "mixing":
            _physical(self.tree_picks("s"), observable.of)
            return float(self.observed.mixing(name, self.tree_picks("s"))) + 0
        if observable.kind == "value":
            above, below = self.observed.fractions[name]
            if not below:
                raise CdematchError("the value that it is divided by is 0")
            return float(above / below) + 0
        leptons = observable.field.parts[""]
        if not (constant := float(tree_level_constant(self.background.tree, leptons))):
            raise CdematchError("no massive vector joins the leptons of the doublet")
        return constant * (1 + relative_shift(self.poles, leptons)) if self._order.loops else constant

    def vacuum(self, values: Mapping[str, Value], constant: float, generators: Value) -> Vacuum:
        background, observables = self.background, Observables()
        unbroken = stabiliser(generators, background.fields / (np.linalg.norm(background.fields) or 1))
        found = [
            particle
            for index in SPINS
            for particle in particles(
                self._model,
                index,
                self.states(index),
                self.observed,
                unbroken,
                background.couplings.copies,
            )
        ]
        for name in self._model.observables:
            try:
                observables[name] = self.observable(name)
            except CdematchError as reason:
                observables.undefined[name] = str(reason)
        energy = constant + background.tree.potential + (background.energy if self._order.loops else 0)
        numbers = {name: value.item() for name, value in values.items()}
        return Vacuum(
            tuple(with_distinct_names(found)),
            observables,
            dict(self._fields()),
            float(energy),
            numbers,
            *self._order,
        )

    def _fields(self) -> Iterator[tuple[str, complex]]:
        fields = self.background.fields
        for multiplet in self._model.content.scalars:
            values = dense_rows(multiplet.embedding, len(fields)) @ fields
            for k, value in enumerate((values * (2**0.5 if multiplet.kind == "complex" else 1)).tolist()):
                if value:
                    yield multiplet.name + f"[{k}]" * (len(values) > 1), value if value.imag else value.real


def _physical(picks: Mapping[str, Pick], name: str) -> Pick:
    if name not in picks or picks[name].share <= LEAST_SHARE:
        raise CdematchError(
            "no particle is left that has a share in its field; it may be an eaten Goldstone boson"
        )
    return picks[name]
