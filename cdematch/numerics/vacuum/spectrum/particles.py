"""The states of a vacuum, gathered into particles with names."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cdematch.fields import Factor, Multiplet
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.loops.pole_masses import levels
from cdematch.numerics.vacuum.spectrum.observables import LEAST_SHARE, Observed
from cdematch.numerics.vacuum.theory.symmetry import span
from cdematch.numerics.vacuum.theory.tree_level import States

SPINS = {"s": 0, "f": 0.5, "a": 1}


class Particle(NamedTuple):
    """States of one spin and one pole mass.

    `degeneracy` counts real scalars, Weyl fermions or vector fields: 2 for the W, and 6 for the top quark.
    """

    name: str
    spin: float
    degeneracy: int
    mass_squared: float

    @property
    def mass(self) -> float:
        """NaN if the square is negative."""
        return float(self.mass_squared**0.5) if self.mass_squared >= 0 else float("nan")


def particles(
    model: FieldTheory, index: str, states: States, observed: Observed, unbroken: Value, copies: Value
) -> list[Particle]:
    """Those of one spin. One whose mass is the observable Mh is h, and the others are named by their fields.

    `unbroken` are the generators that leave the vacuum as it is.
    """
    picks = observed.picks(index, states)
    named = {int(pick.position): name for name, pick in picks.items() if pick.share > LEAST_SHARE}
    taken = {_particle_name(name) for k, name in named.items() if states.squares[k] or index == "s"}
    found = []
    for level in levels(states.squares):
        square, vectors = float(states.squares[level].mean()), states.vectors[:, level]
        weights = (np.abs(vectors) ** 2).sum(1) * (copies if index == "f" else 1)
        own, count = [k for k in named if k in level], round(weights.sum())
        if own and (square or index == "s"):
            # Masses that are equal by chance: each scalar has its own multiplet.
            sizes = [
                _orbit(observed.direction(named[k]) @ vectors @ vectors.T, unbroken)
                if index == "s"
                else count // len(own)
                for k in own
            ]
            sizes[-1] = count - sum(sizes[:-1])
            parts = [(_particle_name(named[k]), n) for k, n in zip(own, sizes, strict=True)]
        else:
            parts = _by_fields(model, index, weights, count, is_massive=bool(square))
            parts = [(name + "′" * (name in taken), n) for name, n in parts]
        found += [Particle(name, SPINS[index], n, square) for name, n in parts if n > 0]
    return found


def with_distinct_names(found: Sequence[Particle]) -> Iterator[Particle]:
    seen = Counter[str]()
    for particle in found:
        yield particle._replace(name=particle.name + "′" * seen[particle.name])
        seen[particle.name] += 1


def _particle_name(mass: str) -> str:
    return re.sub(r"^[Mm]_?(?=[A-Za-z])", "", mass)


def _orbit(vector: Value, generators: Value) -> int:
    rows, before = vector[None], 0
    while len(rows) > before:
        before, rows = len(rows), span(np.concatenate([rows, *(rows @ generators)]), 1e3)
    return len(rows)


def _by_fields(
    model: FieldTheory, index: str, weights: Value, count: int, is_massive: bool
) -> list[tuple[str, int]]:
    """The states shared out among the multiplets. A massive fermion has the names of both its halves."""
    content = model.content
    owners: Sequence[Factor | Multiplet]
    owners = content.factors if index == "a" else content.scalars if index == "s" else content.fermions
    shares = np.array([sum(weights[k] for k in set().union(*owner.embedding)) for owner in owners])
    sizes = np.floor(shares + 1e-9).astype(int)
    sizes[np.argsort(sizes - shares, kind="stable")[: count - sizes.sum()]] += 1
    parts = [(owners[k].name, int(sizes[k])) for k in range(len(owners)) if sizes[k]]
    return [("+".join(name for name, _ in parts), count)] if index == "f" and is_massive else parts
