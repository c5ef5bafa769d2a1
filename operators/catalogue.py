"""The labelled operators O^(n,k), as in arXiv:2605.15176 for dimensions five and six.

    L_3d = Σ normalisation × O_{index 0, index 1, …} × (factor 0)(factor 1)…

Factors are listed in the order of the tensor's indices. A factor is written as its covariant derivatives,
outermost first, and then its field; Ft is the dual field strength F̃_i = ½ ε_ijk F_jk.

A tensor is held as a polynomial: every factor is replaced by a vector named by its *variable*, and factors
that the operator cannot tell apart share one. So (6,4) is O(DR, DR, R, R) / 4.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations
from typing import TypeAlias

from operators.arithmetic import Rational

Label: TypeAlias = tuple[int, int]
Permutation: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Constraint:
    """A symmetry beyond that among equal variables: O = P O, (P O)_{i0 i1 …} = Σ weight × O_{i_π0 i_π1 …}.

    P is a projector on tensors that are symmetric among equal variables.
    """

    description: str
    projector: tuple[tuple[Rational, Permutation], ...]


@dataclass(frozen=True)
class Operator:
    label: Label
    denominator: int  # the normalisation is 1 / denominator
    factors: tuple[str, ...]
    variables: tuple[str, ...]
    constraint: Constraint | None = None

    @property
    def dimension(self) -> int:
        return self.label[0]

    @cached_property
    def indices(self) -> str:
        """The kind of each index: s for a scalar, a for an adjoint one."""
        return "".join("s" if factor.endswith("R") else "a" for factor in self.factors)

    @cached_property
    def symmetric_groups(self) -> dict[str, tuple[int, ...]]:
        """The positions of the indices of each variable."""
        return {v: tuple(k for k, other in enumerate(self.variables) if other == v) for v in self.variables}

    @property
    def projector(self) -> tuple[tuple[Rational, Permutation], ...]:
        return (
            self.constraint.projector
            if self.constraint
            else ((Rational(1), tuple(range(len(self.factors)))),)
        )


def parity(order: Permutation) -> int:
    """The sign of the permutation that sorts distinct numbers."""
    return -1 if sum(a > b for k, a in enumerate(order) for b in order[k + 1 :]) % 2 else 1


def _constraint(description: str, denominator: int, weights: Mapping[Permutation, int]) -> Constraint:
    return Constraint(description, tuple((Rational(w, denominator), order) for order, w in weights.items()))


_ANTISYMMETRIC = _constraint("antisymmetric in (0, 1, 2)", 6, {p: parity(p) for p in permutations(range(3))})
_ANTISYMMETRIC_01 = _constraint("antisymmetric in (0, 1)", 2, {(0, 1, 2): 1, (1, 0, 2): -1})
_ANTISYMMETRIC_12 = _constraint("antisymmetric in (1, 2)", 2, {(0, 1, 2): 1, (0, 2, 1): -1})
_CYCLIC = _constraint(
    "O_abcd + O_cabd + O_bcad = 0", 3, {(0, 1, 2, 3): 2, (2, 0, 1, 3): -1, (1, 2, 0, 3): -1}
)
_CURVATURE = _constraint(
    "O_ijkl = O_klij and O_ijkl + O_iklj + O_iljk = 0",
    6,
    {
        (0, 1, 2, 3): 2,
        (2, 3, 0, 1): 2,
        (0, 2, 1, 3): -1,
        (1, 3, 0, 2): -1,
        (0, 3, 1, 2): -1,
        (1, 2, 0, 3): -1,
    },
)
_BOTH_PAIRS = _constraint("O_stab = O_tsba", 2, {(0, 1, 2, 3): 1, (1, 0, 3, 2): 1})

_TABLE: list[tuple[Label, int, str, str, Constraint | None]] = [
    ((0, 1), 1, "", "", None),
    ((1, 1), 1, "R", "R", None),
    ((2, 1), 2, "R, R", "R R", None),
    ((2, 2), 2, "A0, A0", "A0 A0", None),
    ((3, 1), 6, "R, R, R", "R R R", None),
    ((3, 2), 2, "R, A0, A0", "R A0 A0", None),
    ((4, 1), 2, "D_i R, D_i R", "DR DR", None),
    ((4, 2), 2, "D_i A0, D_i A0", "DA0 DA0", None),
    ((4, 3), 4, "F_ij, F_ij", "F F", None),
    ((4, 4), 24, "R, R, R, R", "R R R R", None),
    ((4, 5), 4, "R, R, A0, A0", "R R A0 A0", None),
    ((4, 6), 24, "A0, A0, A0, A0", "A0 A0 A0 A0", None),
    ((5, 1), 2, "R, F_ij, F_ij", "R F F", None),
    ((5, 2), 120, "R, R, R, R, R", "R R R R R", None),
    ((5, 3), 12, "R, R, R, A0, A0", "R R R A0 A0", None),
    ((5, 4), 24, "R, A0, A0, A0, A0", "R A0 A0 A0 A0", None),
    ((5, 5), 2, "D_j D_j R, R, R", "DR R R", None),
    ((5, 6), 2, "D_j D_j R, A0, A0", "DR A0 A0", None),
    ((5, 7), 1, "R, D_j D_j A0, A0", "R DA0 A0", None),
    ((5, 8), 1, "R, D_j A0, Ft_j", "R DA0 F", None),
    ((6, 1), 6, "F_ij, F_jk, F_ki", "F A0 DA0", _ANTISYMMETRIC),
    ((6, 2), 4, "R, R, F_ij, F_ij", "R R F F", None),
    ((6, 3), 4, "F_ij, F_ij, A0, A0", "F F A0 A0", None),
    ((6, 4), 4, "D_i R, D_i R, R, R", "DR DR R R", None),
    ((6, 5), 4, "D_i R, D_i R, A0, A0", "DR DR A0 A0", None),
    ((6, 6), 1, "D_i R, R, D_i A0, A0", "DR R DA0 A0", None),
    ((6, 7), 4, "R, R, D_i A0, D_i A0", "R R DA0 DA0", None),
    ((6, 8), 4, "D_i A0, D_i A0, A0, A0", "DA0 DA0 A0 A0", None),
    ((6, 9), 720, "R, R, R, R, R, R", "R R R R R R", None),
    ((6, 10), 48, "R, R, R, R, A0, A0", "R R R R A0 A0", None),
    ((6, 11), 48, "R, R, A0, A0, A0, A0", "R R A0 A0 A0 A0", None),
    ((6, 12), 720, "A0, A0, A0, A0, A0, A0", "A0 A0 A0 A0 A0 A0", None),
    ((6, 13), 2, "D_i F_ij, D_k F_kj", "F F", None),
    # The paper's ½ [X − X with two indices exchanged] in (6,14) and (6,16) is X, for an antisymmetric O.
    ((6, 14), 1, "D_i R, R, D_j F_ij", "DR R F", _ANTISYMMETRIC_01),
    ((6, 15), 2, "D_i D_i R, D_j D_j R", "DR DR", None),
    ((6, 16), 1, "D_j F_ij, D_i A0, A0", "F DA0 A0", _ANTISYMMETRIC_12),
    ((6, 17), 2, "D_i D_i A0, D_j D_j A0", "DA0 DA0", None),
    ((6, 18), 1, "A0, Ft_k, D_l F_lk", "A0 F DA0", None),
    ((6, 19), 1, "R, D_i R, A0, Ft_i", "R DR A0 F", None),
    ((6, 20), 2, "A0, A0, D_i A0, Ft_i", "A0 A0 DA0 F", _CYCLIC),
]

# Variables are only names of independent vectors. Five names serve all operators, so that they can share
# their work on a model: where an operator has several field strengths, they borrow A0 and DA0.
VARIABLES = {"R": "s", "DR": "s", "A0": "a", "DA0": "a", "F": "a"}

OFF_SHELL: dict[Label, Operator] = {
    label: Operator(
        label, denominator, tuple(filter(None, factors.split(", "))), tuple(variables.split()), rule
    )
    for label, denominator, factors, variables, rule in _TABLE
}

_REDUNDANT = {(5, 5), (5, 6), (5, 7), (6, 5), (6, 7), *((6, k) for k in range(13, 19))}
_ON_SHELL = {(6, 4): _CURVATURE, (6, 6): _BOTH_PAIRS, (6, 8): _CURVATURE}

PHYSICAL: dict[Label, Operator] = {
    label: replace(operator, constraint=_ON_SHELL.get(label, operator.constraint))
    for label, operator in OFF_SHELL.items()
    if label not in _REDUNDANT
}
