"""The masses and couplings of the fluctuations about a constant background R = Σ_k φ_k n_k.

    M²_st = V″_st        M²_ab = (g^a R)·(g^b R)

Cubic couplings are V‴_stu, g^a_st, ∂M²_ab/∂R_s and f^abc, and the quartic one is V⁗_stuv. Scalars and vectors
share one index, the scalars first. Every entry is a polynomial; its first variables are the φ_k, and the
others those of the couplings.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.loops.polynomials import Monomial

Index: TypeAlias = tuple[int, ...]
Entries: TypeAlias = list[tuple[Index, Monomial, float]]  # terms with the same index add up


class Tensors(NamedTuple):
    """The couplings of docs/reference/conventions.md, with every order of their indices.

    `mixing` holds the off-diagonal entries of the kinetic matrix, in the shared index. `higher` has λ5
    and λ6.
    """

    scalars: int
    vectors: int
    mu: Entries
    lambda3: Entries
    lambda4: Entries
    gvss: Entries
    gvvv: Entries
    mixing: Entries
    higher: Sequence[tuple[Index, Monomial, float]] = ()


class Fluctuations(NamedTuple):
    """A cubic coupling is given with its scalars first, in every order of the legs of one kind."""

    masses: Entries
    cubic: Entries
    quartic: Entries


def fluctuations(tensors: Tensors, directions: Value) -> Fluctuations:
    """`directions` has the n_k as its rows."""
    n = tensors.scalars
    masses, cubic, quartic = tensors.mu.copy(), tensors.lambda3.copy(), tensors.lambda4.copy()
    derivatives, terms = {2: masses, 3: cubic, 4: quartic}, [*cubic, *quartic, *tensors.higher]
    for fields in range(1, 5):
        contracted = on_background([term for term in terms if len(term[0]) > 2], directions)
        terms = [(index, monomial, x / fields) for index, monomial, x in contracted]
        for term in terms:
            derivatives.get(len(term[0]), []).append(term)
    gvss: Entries = [((n + a, s, t), monomial, x) for (a, s, t), monomial, x in tensors.gvss]
    moved = on_background(gvss, directions)
    masses += _summed_over_scalar(moved, moved)
    cubic += [((s, t, a), monomial, x) for (a, s, t), monomial, x in gvss]
    for (a, s, b), monomial, x in _summed_over_scalar(gvss, moved):
        cubic += [((s, a, b), monomial, -x), ((s, b, a), monomial, -x)]
    cubic += [((n + a, n + b, n + c), monomial, x) for (a, b, c), monomial, x in tensors.gvvv]
    return Fluctuations(collected(masses), collected(cubic), collected(quartic))


def on_background(entries: Entries, directions: Value) -> Entries:
    """The last index contracted with R."""
    components = [[(k, x) for k, x in enumerate(column) if x] for column in directions.T.tolist()]
    return [
        (index[:-1], (k, *monomial), x * y)
        for index, monomial, x in entries
        for k, y in components[index[-1]]
    ]


def _summed_over_scalar(left: Entries, right: Entries) -> Iterator[tuple[Index, Monomial, float]]:
    """The last indices of both contracted."""
    partners: dict[int, Entries] = defaultdict(list)
    for index, monomial, y in right:
        partners[index[-1]].append((index[:-1], monomial, y))
    for index, monomial, x in left:
        for rest, factors, y in partners[index[-1]]:
            yield index[:-1] + rest, monomial + factors, x * y


def collected(entries: Entries) -> Entries:
    """Without the terms that cancel, which would only make the blocks larger."""
    totals: dict[tuple[Index, Monomial], float] = defaultdict(float)
    for index, monomial, x in entries:
        totals[index, tuple(sorted(monomial))] += x
    return [(index, monomial, x) for (index, monomial), x in totals.items() if x]
