"""The off-shell and the physical Lagrangian differ by a field redefinition of the tree-level action.

The coefficient of Z(s) in an operator of dimension n has at most 2s − n powers of masses. So it is complete
at mass_order = 2s − 4, or in a massless theory, and then the truncation in masses plays no part.
"""

from functools import cache

import pytest
import sympy
from oracle.lagrangian import OPERATORS
from oracle.matched import MASTERS, TEMPERATURE, assert_close, by_master, generic, numerical
from oracle.redefinitions import Redefinitions
from oracle.theories import MASSES, example

import cdematch as cm

LABELS = [(0, 1), *OPERATORS]
XI = sympy.Rational(3, 5)


@cache
def theory_of(name):
    return example("abelian").without(*MASSES) if name == "massless" else example(name)


@cache
def redefinitions(name):
    return Redefinitions(theory_of(name), TEMPERATURE)


@cache
def matching_of(name, xi, mass_order):
    return cm.match(theory_of(name).model(), xi=xi, mass_order=mass_order)


def lagrangian(matching, master):
    """The coefficient of a master integral, or for None the terms without one."""
    if master is None:
        return {label: numerical(matching, label) for label in LABELS}
    return {label: by_master(matching, label, [master])[0] for label in LABELS}


def masters(*powers):
    return [None, *(key for key in MASTERS if key[1] in powers)]


# Beyond Z(3), the terms in ξ vanish on shell only together with operators of dimension eight and above.
@pytest.mark.parametrize(
    ("name", "off_shell_xi", "mass_order", "complete"),
    [
        ("electroweak", XI, 2, masters(1, 2, 3)),
        ("abelian", XI, 2, masters(1, 2, 3)),
        ("massless", 0, 0, masters(1, 2, 3, 4, 5, 6)),
    ],
    ids=["electroweak", "abelian", "massless"],
)
def test_the_difference_is_a_field_redefinition(name, off_shell_xi, mass_order, complete):
    off_shell = matching_of(name, off_shell_xi, mass_order)
    physical = matching_of(name, XI, mass_order).physical()
    for master in complete:
        before, after = lagrangian(off_shell, master), lagrangian(physical, master)
        difference = {label: (before[label] - after[label]).round(13) for label in LABELS}
        assert redefinitions(name).remainder(difference) < 1e-9, master


def test_no_physical_operator_is_a_field_redefinition():
    """So the fit would notice a wrong coefficient."""
    physical = matching_of("electroweak", XI, 2).physical()
    tensors = {label: generic(physical, label) for label in LABELS}
    nonzero = {label: tensor for label, tensor in tensors.items() if tensor.any()}
    # 11 operators are redundant, (6,12) vanishes at d = 3, and removing (6,18) cancels (6,20).
    assert len(nonzero) == len(LABELS) - 13
    for label, tensor in nonzero.items():
        assert redefinitions("electroweak").remainder({label: tensor}) > 1e-3, label


@pytest.mark.slow
def test_the_difference_is_a_field_redefinition_with_a_sextic_potential():
    """Up to operators of dimension seven, which have no vertex with six legs or fewer here."""
    off_shell = matching_of("sextic abelian", XI, 2)
    for master in masters(1, 2):
        before, after = lagrangian(off_shell, master), lagrangian(off_shell.physical(), master)
        difference = {label: (before[label] - after[label]).round(13) for label in LABELS}
        assert redefinitions("sextic abelian").remainder(difference) < 1e-9, master


@pytest.mark.parametrize("mass_order", [0, "complete"])
def test_xi_cancels_with_a_sextic_potential(mass_order):
    first, second = (matching_of("sextic abelian", xi, mass_order).physical() for xi in (0, XI))
    for label in LABELS:
        assert_close(generic(first, label), generic(second, label), label)


@pytest.mark.parametrize("mass_order", [0, 1])
def test_lower_mass_orders_are_truncations(mass_order):
    """Without cubic couplings, 2s − n is the power of masses, so truncation keeps or drops a whole master."""
    model = theory_of("abelian").without("lambda3").model()
    full, truncated = (cm.match(model, xi=XI, mass_order=order).physical() for order in (2, mass_order))
    for label in LABELS:
        n = label[0]
        for (_, s), term, kept in zip(
            MASTERS, by_master(full, label), by_master(truncated, label), strict=True
        ):
            assert_close(kept, term * (2 * s - n <= max(0, 4 - n) + mass_order), (label, s))
