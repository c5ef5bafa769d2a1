import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy

import cdematch as cm
from cdematch.exact import Number, Polynomial
from cdematch.exact.polynomial import ring_of

x, y = sympy.symbols("x y")


def test_powers():
    assert (Polynomial.from_sympy(x + sympy.sqrt(2) * y) ** 11).to_sympy() == (
        (x + sympy.sqrt(2) * y) ** 11
    ).expand()
    assert (Polynomial.atom(x) ** 10**30).to_sympy() == x**10**30
    assert Polynomial.atom(x) ** 0 == 1
    assert (1 + Number.sqrt(2)) ** -5 == (Number.sqrt(2) - 1) ** 5 == 29 * Number.sqrt(2) - 41


@pytest.mark.parametrize("typed", ["2.999999", "2.999999999", "1e-30"])
def test_integrals_in_any_number_of_dimensions(typed, tmp_path):
    d = sympy.Rational(typed)
    table = cm.match(cm.load_model("abelian-higgs"), d=d).table(dimensions=2)
    inserted = table.insert_integrals()
    values = dict.fromkeys(inserted["phi2"].value.free_symbols, 2)
    masters = {cm.Zb(s): cm.hard_integral("B", s, d=d) for s in (1, 2)}
    difference = inserted["phi2"].value - table["phi2"].value.xreplace(masters)
    assert abs(difference.evalf(60, subs=values)) < 1e-40
    inserted.save(tmp_path / "table.json")
    assert cm.load_table(tmp_path / "table.json")["phi2"].value == inserted["phi2"].value


def test_an_atom_is_never_lost_in_another_ring():
    with pytest.raises(ValueError, match="atoms that the ring lacks"):
        Polynomial.from_sympy(x + y).in_ring(ring_of([x]))
    assert (Polynomial.from_sympy(x + y) - Polynomial.atom(y)).in_ring(ring_of([x])).to_sympy() == x


def test_threads_give_an_atom_one_name():
    symbols = sympy.symbols("raced:60")
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            sums = list(pool.map(lambda _: Polynomial.sum(list(map(Polynomial.atom, symbols))), range(4)))
    finally:
        sys.setswitchinterval(interval)
    assert all(total.to_sympy() == sum(symbols) for total in sums)


def test_a_ring_with_many_atoms_keeps_every_value():
    many = sympy.symbols("many:70")
    expression = sympy.expand((many[1] / 3 - 10**40 * many[11] ** 2 * sympy.sqrt(-2) + many[69] - 1) ** 3)
    for value in expression, sympy.Rational(-2, 7), -many[1]:
        assert Polynomial.from_sympy(value).in_ring(ring_of(many)).to_sympy() == value
