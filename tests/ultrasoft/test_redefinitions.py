"""The physical basis, the gauge parameter, and the soft operators of dimension five."""

import pytest
import sympy
from ultrasoft.soft_theories import ultrasoft

import cdematch as cm
from cdematch.facade.theory import lagrangian_of
from cdematch.stages.ultrasoft.light_fields import LightFields
from cdematch.stages.ultrasoft.loops import SoftLoops
from supertraces.soft.lagrangian import Options
from supertraces.soft.lagrangian import lagrangian as formulas_of
from supertraces.soft.masses import LABELS

slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "physical"),
    [("triplet", False), *(pytest.param(name, True, marks=slow) for name in ("triplet", "abelian"))],
)
def test_xi_cancels(name, physical):
    """Users get Landau gauge, so this evaluates the formulas in a general one."""
    light = ultrasoft(name).physical() if physical else ultrasoft(name)
    lagrangian = lagrangian_of(light)
    step = lagrangian.source
    formulas = formulas_of(Options(tuple(step.heavy.sources), physical))
    assert any(c.subs({"xi": 0}) != c for c in formulas[6, 9].values())
    loops = SoftLoops(step.soft, step.heavy, LightFields(step.heavy.model, step.heavy.multiplets), cm.xi)
    for operator in lagrangian.operators.values():
        assert not any(
            cm.xi in value.atoms for _, value in loops.through_one_loop(lagrangian.basis, operator)
        )


@pytest.mark.parametrize("name", ["abelian", pytest.param("triplet", marks=slow)])
def test_the_two_loop_terms_are_the_same_in_every_gauge(name):
    light = ultrasoft(name, loops=2, xi=0)
    lagrangian = lagrangian_of(light)
    loops = lagrangian.source.loops
    for operator in (lagrangian.operators[label] for label in LABELS):
        landau, other = (loops.two_loops(lagrangian.basis, operator, xi) for xi in (0, 3))
        assert landau == other
        assert all(value for _, value in landau)


@slow
def test_the_physical_potential_of_one_light_scalar():
    """L = V + ½ (1 + z) (∂φ)² + ½ c (∂²φ)² is V − ½ V′ ∫z + ½ c V′ [V′ − V′(0)] in the physical basis.

    The field is not shifted by a constant. With mixing, the canonical field differs from the soft one by
    1 + θ²/2, and so does the shift at tree level.
    """
    light = ultrasoft("singlets")
    phi, epsilon, loop = sympy.symbols("varphi epsilon loop")
    heavy, rows = lagrangian_of(light).source.heavy, {row.name: row for row in light.table()}
    symbols = {str(s): s for row in rows.values() for s in row.value.free_symbols}
    higher = {row.name for row in light.soft.table(dimensions=[5, 6])}
    point = {
        s: sympy.Rational(k + 2, 7) * epsilon**order for k, (s, order) in enumerate(heavy.orders.items())
    }
    point |= {symbols["S2"]: sympy.Integer(4), sympy.pi: 1 / loop}
    point |= {s: sympy.S.Zero for name, s in symbols.items() if name in higher or name == "vacuum"}

    def series(expression):
        """φ counts as ε."""
        return sympy.Poly(expression, phi, epsilon, loop, domain="QQ")

    def truncated(x):
        terms = {(a, b, n): q for (a, b, n), q in x.terms() if a + b <= 6 and n <= 1}
        return sympy.Poly.from_dict(terms, *x.gens, domain="QQ")

    def parts(theory):
        c = {name: value.xreplace(point) for name, value in theory.coefficients().items()}
        names = ("vacuum", "phi", "phi2", "phi3", "phi4", "phi5", "phi6")
        V = sum(c[name] * phi**n / (1 + (n == 2)) for n, name in enumerate(names))
        return c, series(V)

    assert (rows["phi3_D2"].operator, rows["phi4_D2"].operator) == ("(D^2 phi) phi^2", "(D_i phi)^2 phi^2")
    c, V = parts(light)
    z, fourth = series(-4 * c["phi3_D2"] * phi + 2 * c["phi4_D2"] * phi**2), series(2 * c["phi2_D4"])
    tree = series(z.as_expr().subs(loop, 0))
    theta = point[symbols["phi_S"]] / 4
    field = series(phi) - tree.integrate(phi) * series((1 + theta**2 / 2) / 2)

    def moved(x):
        return truncated(series(x.as_expr().subs(phi, field.as_expr())))

    # What is left at one loop, up to order 6 in L, and so up to order 2 in z.
    left = moved(series(1) + z) * field.diff(phi) ** 2
    left = series(
        sum(q * phi**a * epsilon**b * loop for (a, b, n), q in left.terms() if n == 1 and a + b <= 2)
    )
    V, force = moved(V), moved(V).diff(phi)
    shift = left.integrate(phi) - fourth * (force - series(force.as_expr().subs(phi, 0)))
    expected = truncated(V - force * shift * series(sympy.S.Half))
    assert parts(light.physical())[1] == expected


def test_the_soft_operators_of_dimension_five_are_carried_along():
    """S = −(t + κ H†H)/m² in S (H†H)², S W², and in the two operators with D²."""
    light = cm.match(cm.load_model("xsm")).ultrasoft("S")
    ours = {row.name: row.value.coeff(sympy.pi, 0) for row in light.table()}
    operators = {row.operator: sympy.Symbol(row.name, real=True) for row in light.soft.table(dimensions=[5])}
    t, kappa, m2, H2 = sympy.symbols("S H2S S2 H2", real=True)
    quartic, strength = operators["S (H†H)^2"], operators["S W_ij^a W_ij^a"]
    assert (ours["H6"].coeff(quartic), ours["H4"].coeff(quartic)) == (-kappa / m2, -t / m2)
    assert ours["H2W2"].coeff(strength) == -kappa / m2
    assert ours["g3sq_W"].coeff(strength) == 4 * t * sympy.Symbol("g3sq_W", positive=True) / m2
    # The constant part of S turns S (H† D²H + h.c.) into a kinetic term, 2t/m² |DH|².
    kinetic = operators["S (H† D^2 H) + h.c."]
    assert sympy.expand(ours["H2"].coeff(kinetic) + 2 * t / m2 * (H2 - kappa * t / m2)) == 0


@slow
def test_the_scale_of_the_masses_follows_the_running():
    """The soft couplings run, and the logarithms make up the difference to the light theory's running."""
    light = ultrasoft("abelian", loops=2, xi=0)
    heavy = lagrangian_of(light).source.heavy
    epsilon = sympy.Symbol("epsilon")
    point = {
        s: sympy.Rational(k + 2, 7) * epsilon**order for k, (s, order) in enumerate(heavy.orders.items())
    }
    point |= {mass.square: sympy.Integer(k + 2) ** 2 for k, mass in enumerate(heavy.masses)}
    point |= {sympy.Symbol("g3sq_B", positive=True): sympy.Rational(4, 9)}
    soft = {sympy.Symbol(name, real=True): rate for name, rate in light.soft.beta_functions().items()}
    values = {row.name: row.value for row in light.table(dimensions=range(5))}
    tree = {name: value.coeff(sympy.pi, 0) for name, value in values.items()}

    def at_point(x):
        return sympy.expand(x.xreplace(point | dict.fromkeys(x.free_symbols - point.keys(), 0)))

    for name, order in ("phi2", 0), ("vacuum", 2):
        explicit = sympy.expand(cm.Lambda_3d * values[name].diff(cm.Lambda_3d))
        total = explicit + sum(tree[name].diff(s) * rate for s, rate in soft.items())
        rate = light.beta_functions()[name]
        difference = at_point(total) - at_point(rate.xreplace({s: tree[str(s)] for s in rate.free_symbols}))
        assert at_point(explicit) != 0
        assert [sympy.expand(difference).coeff(epsilon, n) for n in range(order + 1)] == [0] * (order + 1)
