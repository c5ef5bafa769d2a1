"""A 3d Lagrangian without the couplings that vanish by a parity which the model has, declared or not.

With n singlets there are about n⁴/24 quartic couplings, but only n²/2 if each has a parity. Masses and
tadpoles all stay, since results are differentiated by them.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

from cdematch.lagrangian.value import Lagrangian3d
from cdematch.model.parities import parities_of
from cdematch.stages.ultrasoft import UltrasoftLagrangian, ultrasoft_theory

_FEW_MULTIPLETS = 3  # With no more, it is quicker to share the coefficients that are known already.
_KNOWN = WeakKeyDictionary[Lagrangian3d, Lagrangian3d]()


def pruned(lagrangian: Lagrangian3d) -> Lagrangian3d:
    """The remaining coefficients keep their names and values."""
    if len(lagrangian.origin.content.scalars) <= _FEW_MULTIPLETS:
        return lagrangian
    if lagrangian not in _KNOWN:
        _KNOWN[lagrangian] = (
            ultrasoft_theory(pruned(lagrangian.source.soft), lagrangian.settings.heavy or ())
            if isinstance(lagrangian, UltrasoftLagrangian)
            else replace(lagrangian, parities=parities_of(lagrangian.model))
        )
    return _KNOWN[lagrangian]
