"""The way into this package: the three-loop formulas of the 3d Lagrangian, near d = 3.

They have the form of the two-loop ones. They hold no ξ, and are the same off shell and in the physical basis.
"""

from functools import cache

from operators.catalogue import Label
from supertraces.redefinitions import SCALAR_MASSES
from supertraces.three_loops import bare, renormalisation
from supertraces.three_loops.renormalisation import FREE_ENERGY
from supertraces.two_loops.counterterms import from_mixing
from supertraces.two_loops.lagrangian import stored
from supertraces.two_loops.terms import Terms

THREE_LOOP_LABELS = {4: (FREE_ENERGY,), 6: (FREE_ENERGY, SCALAR_MASSES)}  # by the order in g

_DERIVATIONS = {
    FREE_ENERGY: (bare.free_energy, renormalisation.free_energy),
    SCALAR_MASSES: (bare.scalar_masses, renormalisation.scalar_masses),
}


@cache
def three_loop_terms(label: Label, is_renormalised: bool) -> Terms:
    """The free energy without masses, or the terms of the scalar masses that hold only quartic couplings."""
    diagrams, renormalised = _DERIVATIONS[label]

    def derive() -> Terms:
        return renormalised(three_loop_terms(label, False)) if is_renormalised else diagrams()

    return stored(f"three loops, {label}, {is_renormalised}", derive)[label]


@cache
def free_energy_from_mixing() -> Terms:
    """The first order in the 4d kinetic mixing of two loops, which is as large as the third."""
    return stored("three loops, mixing", lambda: from_mixing(renormalisation.two_loop_free_energy()))[
        FREE_ENERGY
    ]
