"""Field contents for the notation's tests, and explicit matrices to compare with."""

import random
from itertools import count
from math import prod

import numpy as np
import sympy

from cdematch.exact import ONE, I, Number
from cdematch.fields import Content, Factor, Multiplet
from cdematch.groups import SimpleGroup
from cdematch.notation import Fermion, Scope, parse_operator

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
EPS = np.array([[0, 1], [-1, 0]])


def content(factors, scalars, fermions=None):
    """From {name: group} and {name: (kind, one representation or charge per factor)}."""
    groups = [None if group == "U(1)" else SimpleGroup.named(group) for group in factors.values()]
    gauge, real, weyl = count(), count(), count()
    made = []
    for (name, label), group in zip(factors.items(), groups, strict=True):
        rows = tuple({next(gauge): ONE} for _ in range(group.dimension if group else 1))
        coupling = sympy.Symbol("g" + name)
        made.append(Factor(name, label, coupling, rows, group and group.adjoint, group and group.defining))

    def multiplet(name, kind, *labels):
        pairs = list(zip(groups, labels, strict=True))
        irreps = tuple(g.representation(x) if g and x != 1 else None for g, x in pairs)
        charges = tuple(sympy.S(0 if g else x) for g, x in pairs)
        size, half = prod(r.dimension for r in irreps if r), Number.sqrt(2) / 2
        if kind == "complex":
            rows = tuple({next(real): half, next(real): half * I} for _ in range(size))
        else:
            rows = tuple({next(real if kind == "real" else weyl): ONE} for _ in range(size))
        return Multiplet(name, kind, irreps, charges, rows)

    return Content(
        tuple(made),
        tuple(multiplet(name, *spec) for name, spec in scalars.items()),
        tuple(multiplet(name, "weyl", *spec) for name, spec in (fermions or {}).items()),
    )


def generators(group, label):
    irrep = SimpleGroup.named(group).representation(label)
    matrices = np.zeros((len(irrep.generators), irrep.dimension, irrep.dimension), complex)
    for a, matrix in enumerate(irrep.generators):
        for (i, j), value in matrix.items():
            matrices[a, i, j] = complex(value)
    return matrices


class Point:
    """Random constant scalars and A0. `point["H"]` is a multiplet, and `point(text)` the value of a text."""

    def __init__(self, content):
        draw = random.Random(1).randint
        self.scope = Scope(content)
        self.vectors = {
            kind: {k: Number.of(draw(-9, 9) or 10) for k in range(300)} for kind in ("scalar", "A0")
        }
        self.owners = {m.name: (m, "scalar") for m in content.scalars}
        self.owners |= {f.name + "0": (f, "A0") for f in content.factors}

    def __getitem__(self, name):
        owner, kind = self.owners[name]
        return np.array(
            [sum(complex(x * self.vectors[kind][k]) for k, x in row.items()) for row in owner.embedding]
        )

    def __call__(self, text):
        return sum(
            complex(term.coefficient.number() * term.evaluate([self.vectors[s.kind] for s in term.slots]))
            for term in parse_operator(text, self.scope).terms
        )


ELECTROWEAK = content(
    {"G": "SU(3)", "W": "SU(2)", "B": "U(1)"},
    {
        "H": ("complex", 1, 2, "1/2"),
        "K": ("complex", 1, 2, "1/2"),
        "Sigma": ("real", 1, 3, 0),
        "Delta": ("complex", 1, 3, 1),
        "chi": ("complex", 1, 4, "1/2"),
        "S": ("real", 1, 1, 0),
        "X": ("complex", 3, 2, "1/6"),
        "Y": ("complex", 6, 1, "1/3"),
        "q": ("complex", 3, 1, "1/6"),
    },
    {
        **{f"q{k}": (3, 2, "1/6") for k in "ab"},
        **{f"u{k}": ("3bar", 1, "-2/3") for k in "ab"},
        "dc": ("3bar", 1, "1/3"),
        "L": (1, 2, "-1/2"),
        "e": (1, 1, -1),
        "ec": (1, 1, 1),
        "n": (1, 1, 0),
    },
)
WEYL = {multiplet.name: multiplet for multiplet in ELECTROWEAK.fermions}
Y = sympy.Matrix(2, 2, lambda i, j: sympy.Symbol(f"y{i}{j}", complex=True))
SCOPE = Scope(
    ELECTROWEAK,
    fermions={
        "Q": Fermion(left=(WEYL["qa"], WEYL["qb"])),
        "u": Fermion(right=(WEYL["ua"], WEYL["ub"])),
        "d": Fermion(right=(WEYL["dc"],)),
        "psi": Fermion((WEYL["e"],), (WEYL["ec"],)),
        "N": Fermion((WEYL["n"],), (WEYL["n"],)),
    },
    parameters={"z": sympy.Symbol("z", complex=True)},
    matrices={"Yu": Y.tolist()},
)
