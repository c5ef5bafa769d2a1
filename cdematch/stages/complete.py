"""What `mass_order="complete"` would add to a 3d Lagrangian.

Two kinds of leading term lie beyond a low mass order. An operator of dimension five may have Z(3) times a
fermion mass, which is of the same order in 1/T as its terms with a cubic coupling. And one of lower dimension
may be forbidden by a symmetry that only masses break, so that it starts with Z(3) times those.
"""

from collections.abc import Collection
from dataclasses import replace

from cdematch.errors import Caveat, warn
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.stages.hard import soft_theory
from cdematch.stages.ultrasoft import UltrasoftLagrangian, ultrasoft_theory
from cdematch.text.messages import excerpt
from operators.catalogue import Label
from supertraces.redefinitions import SCALAR_POTENTIAL

_INCOMPLETE = (0, 1)
_ODD = 5


def with_complete_masses(lagrangian: Lagrangian3d) -> Lagrangian3d:
    """The same theory, with at least every term in Z(3)."""
    settings = lagrangian.settings
    if settings.mass_order not in _INCOMPLETE:
        return lagrangian
    if isinstance(lagrangian, UltrasoftLagrangian):
        return ultrasoft_theory(with_complete_masses(lagrangian.source.soft), settings.heavy or ())
    return soft_theory(lagrangian.model, replace(settings, mass_order="complete"))


def dropped_terms(lagrangian: Lagrangian3d, labels: Collection[Label]) -> list[str]:
    """The soft coefficients of these operators whose leading term of one loop is dropped."""
    if isinstance(lagrangian, UltrasoftLagrangian):
        lagrangian = lagrangian.source.soft
    if (complete := with_complete_masses(lagrangian)) is lagrangian:
        return []
    names = []
    for label in filter(lambda label: _may_be_affected(lagrangian, label), labels):
        terms = lagrangian.coefficients(label, remainders=True)
        suspects = {x: value for x, value in terms if label[0] == _ODD or not value}
        if suspects:
            whole = lagrangian.basis.project(lagrangian.operators[label], complete.sample, remainders=True)
            scale = lagrangian.scale(len(lagrangian.operators[label].factors))
            names += [x.name for x, value in whole if x in suspects and value * scale != suspects[x]]
    return names


def warn_of_dropped_terms(lagrangian: Lagrangian3d, labels: Collection[Label]) -> None:
    """Only at dimension five, since the others are as small as the neglected couplings of two loops."""
    if names := dropped_terms(lagrangian, [label for label in labels if label[0] == _ODD]):
        text = (
            f"mass_order={lagrangian.settings.mass_order} drops the leading term of "
            f'{excerpt(", ".join(names), 100)}, which holds a fermion mass; mass_order="complete" keeps it'
        )
        warn(Caveat(text, "mass-order"))


def _may_be_affected(lagrangian: Lagrangian3d, label: Label) -> bool:
    """A quick test, so that most models need no second derivation. Scalar masses show in the potential."""
    tensors = lagrangian.model.couplings.tensors
    if label[0] >= _ODD:
        return label[0] == _ODD and bool(tensors.get("M") and tensors.get("Y"))
    mixes = any(s != t for entries in tensors.get("mu", {}).values() for s, t in entries)
    return (mixes and label in SCALAR_POTENTIAL) or bool(tensors.get("M"))
