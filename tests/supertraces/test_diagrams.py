"""The two-loop vacuum diagrams, against textbook symmetry factors and the Ward identities."""

from operators.arithmetic import Rational
from supertraces.coefficients import ONE, XI, D
from supertraces.two_loops.diagrams import skeletons
from supertraces.two_loops.kinematics import Powers
from supertraces.two_loops.networks import Node, standard


def numerators(*fields):
    return [d.numerator for d in skeletons() if tuple(p.field for line in d.lines for p in line) == fields]


def test_scalar_diagrams_have_their_symmetry_factors():
    assert numerators("r", "r") == [{Powers((0, 0, 0)): ONE / 8}]
    # (λ3 + λ4 R)² has three terms.
    weights = sorted(n[Powers((0, 0, 0))].coeffs()[0] for n in numerators("r", "r", "r"))
    assert weights == [Rational(-1, 6), Rational(-1, 12), Rational(-1, 12)]


def test_the_seagull_counts_the_polarisations():
    assert numerators("r", "a") == [{Powers((0, 0, 0)): (D - 1 + XI) / 2}]


def test_a_longitudinal_gauge_field_couples_to_the_difference_of_inverse_propagators():
    (numerator,) = numerators("r", "r", "a")
    longitudinal = {powers.squares: c for powers, c in numerator.items() if powers.squares[2] < 0}
    assert longitudinal == {(2, 0, -1): (1 - XI) / 4, (1, 1, -1): (XI - 1) / 2, (0, 2, -1): (1 - XI) / 4}


def test_a_network_that_is_odd_under_its_own_symmetry_vanishes():
    assert standard((Node("gS", (0, 1, "A0")), Node("H", (0, 1, "R", "R"))))[0] == 0
    chain = Node("gS", ("R", 7, 3)), Node("gS", (7, "R", 3))
    assert standard(chain) == (-1, (Node("gS", ("R", 0, 1)), Node("gS", ("R", 0, 1))))
