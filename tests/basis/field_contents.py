"""Field contents that take every route of the automatic basis."""

from functools import partial

import cdematch as cm
from cdematch.basis import AutomaticBasis
from cdematch.model.field_theory import FieldTheory
from operators.catalogue import OFF_SHELL, PHYSICAL

OPERATORS = list(dict.fromkeys([*OFF_SHELL.values(), *PHYSICAL.values()]))


def real(**charges):
    return {"type": "real", **charges}


def complex_(**charges):
    return {"type": "complex", **charges}


def model_of(gauge, symmetries=None, fermions=None, lagrangian=None, **scalars):
    groups = {name: {"group": group, "coupling": f"g{name}"} for name, group in gauge.items()}
    return cm.build_model(
        gauge=groups, symmetries=symmetries, scalars=scalars, fermions=fermions, lagrangian=lagrangian
    )


def from_tensors(model):
    """The same model, with its multiplets forgotten."""
    return cm.Model(FieldTheory(model._theory.couplings))


def basis_of(model):
    return AutomaticBasis(model._theory.content, model._theory.couplings.sizes)


def invariants(basis, operator):
    return [invariant for invariant, _ in basis.project(operator, lambda _, points: [{} for _ in points])]


EXOTIC = {
    "quadruplet": partial(
        model_of, {"W": "SU(2)", "B": "U(1)"}, Q=complex_(W=4, B="3/2"), H=complex_(W=2, B="1/2")
    ),
    "quintuplet": partial(model_of, {"W": "SU(2)"}, X=real(W=5)),
    "sextet": partial(model_of, {"G": "SU(3)"}, S=complex_(G=6)),
    "three and three-bar": partial(model_of, {"G": "SU(3)"}, P=complex_(G=3), Q=complex_(G="3bar")),
    "leptoquark": partial(model_of, {"G": "SU(3)", "W": "SU(2)", "B": "U(1)"}, Q=complex_(G=3, W=2, B="1/6")),
    "octet doublet": partial(model_of, {"G": "SU(3)", "W": "SU(2)", "B": "U(1)"}, S=complex_(G=8, W=2, B=1)),
    "complex octet": partial(model_of, {"G": "SU(3)", "B": "U(1)"}, X=complex_(G=8, B=1)),
    "bi-doublet": partial(model_of, {"L": "SU(2)", "R": "SU(2)"}, Phi=complex_(L=2, R=2)),
    "real bi-doublet": partial(model_of, {"L": "SU(2)", "R": "SU(2)"}, Phi=real(L=2, R=2)),
    "bi-triplet": partial(model_of, {"L": "SU(2)"}, {"R": "SU(2)"}, X=real(L=3, R=3), Y=real(L=3)),
    "symplectic": partial(model_of, {"A": "Sp(4)"}, P=complex_(A=4), V=real(A=5)),
    "SO(3)": partial(model_of, {"A": "SO(3)"}, V=real(A=3)),
    "SO(4)": partial(model_of, {"A": "SO(4)"}, V=real(A=4)),
    "SO(5)": partial(model_of, {"A": "SO(5)"}, V=complex_(A=5)),
    "SU(4)": partial(model_of, {"A": "SU(4)"}, P=complex_(A=4), V=real(A=6)),
    "G2": partial(model_of, {"A": "G2"}, V=real(A=7)),
    "global": partial(
        model_of, {"B": "U(1)"}, {"O": "SO(6)", "Z": "Z3"}, V=real(O=6), S=complex_(Z=1), P=complex_(B=1)
    ),
    "two U(1)": partial(
        model_of, {"B": "U(1)", "X": "U(1)"}, P=complex_(B="q", X=1), Q=complex_(B="2 q", X=2)
    ),
    "awkward names": partial(
        model_of, {"W": "SU(2)", "G": "SU(3)"}, T=real(W=3), d=complex_(G=3), sigma=complex_(W=2)
    ),
}
