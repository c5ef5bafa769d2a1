"""The power counting: in loops, g²/m, and in ε, the ratio of the light scale to the heavy masses m.

A light scalar φ and a derivative count as ε. A coupling is as large as the loop expansion allows (λ ~ g²,
κ² ~ g² m²), unless that would not leave the light fields light. So these couplings have an order of their
own:

    only light legs, l of them      ε^(4 − l)       the light potential is of order ε⁴
    one heavy leg, and l light      ε^(2 − l)       tadpoles and mixing: a heavy field is of order ε²

Tree level and one loop are kept through ε⁶, and two loops through ε².

In the trees, the mass matrix of the heavy scalars is apart from the other couplings: mu is the rest. There
are two more vectors: light(x), the light part of x, and inverse(x), the inverse mass matrix times the heavy
part.
"""

from functools import cache

from operators.monomials import Monomial, dimension_of
from operators.trees import Form, Matrix, Scalar, Tree, Vector

ORDER = 6
TWO_LOOP_ORDER = 2


def light(vector: Vector) -> Vector:
    return Scalar("light", (vector,))


def inverse(vector: Vector) -> Vector:
    return Scalar("inverse", (vector,))


def coupling_order(heavy: int, legs: int) -> int:
    """The order of a coupling of scalars, of whose legs that many are heavy."""
    return max(0, {0: 4, 1: 3}.get(heavy, 0) - legs)


def is_heavy(vector: Tree) -> bool:
    return vector.head == "inverse" or (vector.head == "act" and is_heavy(vector.args[1]))


def order_of(monomial: Monomial, tree: Tree) -> int:
    """The order of a term whose fields are light. Within a loop, legs are taken to be what costs least."""
    return dimension_of(monomial) + _order_of_couplings(tree, False)


@cache
def _order_of_couplings(tree: Tree, meets_heavy: bool) -> int:
    if isinstance(tree, Form) and tree.head == "dot":
        x, y = tree.args
        return _order_of_couplings(x, is_heavy(y)) + _order_of_couplings(y, is_heavy(x))
    own = int(tree == Matrix("H"))
    if tree.head == "force":
        own = coupling_order(meets_heavy + sum(map(is_heavy, tree.args)), 1 + len(tree.args))
    return own + sum(_order_of_couplings(arg, is_heavy(tree)) for arg in tree.args)
