"""Models with terms of dimension five and six at tree level."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from transitions.cases import scalars

from cdematch.facade.theory import lagrangian_of, search_of
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential.directions import unit_vectors
from cdematch.numerics.potential.hard_modes import HardMasses

# The barrier is that of the negative l, and X gives the thermal mass.
POINT = {"m2": -300, "l": -0.1, "c6": 2e-6, "mX": 0, "h": 0.4, "lX": 0.1, "input_scale": 700}

pytestmark = pytest.mark.filterwarnings("ignore:for its running")


def sextic():
    return scalars(
        "S X", "m2 l c6 mX h lX", "m2/2 S^2 + l/4 S^4 + c6/6 S^6 + mX/2 X^2 + h/2 S^2 X^2 + lX/4 X^4"
    )


def found(**options):
    return search_of(sextic(), "S", POINT, T=(100, 400), **options)()


@pytest.mark.parametrize("rank, expected", [(5, 2 * 3**5 * 4**1.5), (6, 7 * 3**6 * 4**2)])
def test_the_tree_level_is_in_3d_units(rank, expected):
    lagrangian = lagrangian_of(scalars("S", "m2 c5 c6", "m2 S^2 + c5 S^5 + c6 S^6"))
    point = ParameterPoint.read(lagrangian, {"m2": 1, "c5": 2, "c6": 7})
    hard = HardMasses(lagrangian, unit_vectors(lagrangian, ["S"]), runs=False).at(point)
    assert replace(hard, rank=rank)(np.array([3.0]), np.array(4.0), 0) == approx(expected)


def test_the_budget_drops_only_what_loops_add_to_the_sextic_term():
    (transition,) = found(loops=0)
    assert 0 < np.abs(transition.errors["Tc"].changes["dimension 6"]).max() < 0.05 * transition.Tc


def test_all_dimensions_stay_below_the_cutoff_of_the_model():
    """Far beyond it, the loop of the sextic term outgrows the tree level, and feigns a deep minimum."""
    (six,), whole = found(), found(dimension="all")
    assert [x.Tc for x in whole] == approx([six.Tc], rel=2e-3) and "large-fields" not in [
        warning.code for warning in whole.warnings
    ]


def test_the_strict_expansion_says_why_it_may_find_nothing():
    assert any("only in Landau gauge" in text for text in found(method="strict", loops=0).warnings)
