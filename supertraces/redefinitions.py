"""Field redefinitions, to first order in the one-loop Lagrangian L1:

    φ → φ + δφ   adds   δφ · (δS_tree / δφ),   so the tree-level equations of motion may be used in L1.

They give the physical basis and canonical kinetic terms.
"""

from collections.abc import Iterator
from functools import cache
from itertools import permutations, product
from math import factorial

from operators.catalogue import OFF_SHELL, Label, Operator
from operators.monomials import monomial_of, slots_of
from operators.reduction import RENORMALISABLE, SCALAR_KINETIC, Piece, Shift, Unlabelled, eliminate
from operators.trees import (
    Adjoint,
    Form,
    Scalar,
    Tree,
    act,
    force,
    inverse_mass_power,
    is_leaf,
    mass_power,
    substitute,
)
from supertraces.coefficients import ONE, Coefficient, accumulate
from supertraces.formulas import Formula, Formulas, Structure, add_form, add_reduced
from supertraces.words import Truncation

GAUGE_KINETIC: Label = (4, 3)
SCALAR_MASSES: Label = (2, 1)
SCALAR_POTENTIAL: tuple[Label, ...] = ((1, 1), (2, 1), (3, 1), (4, 4), (5, 2), (6, 9))


def tree_level(degree: int = RENORMALISABLE) -> Formulas:
    """L = V(R) + ½ (D R)² + ½ (D A0)² + ¼ F² + ½ act(A0, R)²."""
    r = Scalar("R")
    terms: dict[Label, tuple[Tree, Tree, int]]
    terms = {(n, k): (force(*[r] * (n - 1)), r, factorial(n)) for n, k in SCALAR_POTENTIAL[:degree]}
    squares = {
        (4, 1): Scalar("DR"),
        (4, 2): Adjoint("DA0"),
        (4, 3): Adjoint("F"),
        (4, 5): act(Adjoint("A0"), r),
    }
    terms |= {label: (x, x, 4 if label == GAUGE_KINETIC else 2) for label, x in squares.items()}
    return {label: {Structure(None, Form("dot", (x, y))): ONE / n} for label, (x, y, n) in terms.items()}


def physical(loop: Formulas, truncation: Truncation) -> Formulas:
    """Remove the redundant operators, and with them all that depends on ξ.

    The dependence on ξ vanishes on shell, but only in the sum over all operators. That includes the kinetic
    terms, so their ξ-dependent part is removed too. It also includes operators beyond the truncation, which
    feed down through cubic couplings and masses into terms with a master integral beyond Z(dimension / 2).
    Removing those as well leaves such terms in Landau gauge. In all others ξ stays, and cancels on a model.
    Each λ5 lowers that bound on the master integral by ½, and each λ6 by 1.
    """
    result: Formulas = {}
    for label, formula in _labelled(loop):
        kept: Formula = {}
        redundant: Formula = {}
        for structure, coefficient in formula.items():
            landau = coefficient.subs({"xi": 0})
            total = coefficient if _is_complete(structure, truncation) else landau
            stays = ONE * 0 if label[0] > RENORMALISABLE else landau if label in SCALAR_KINETIC else total
            accumulate(kept, structure, stays)
            accumulate(redundant, structure, total - stays)
        add_formula(result.setdefault(label, {}), kept)
        _add_on_shell(result, OFF_SHELL[label], redundant, truncation)
    for formula in result.values():  # An equation of motion may have added λ5 or λ6.
        for structure in [structure for structure in formula if not _is_complete(structure, truncation)]:
            accumulate(formula, structure, formula.pop(structure).subs({"xi": 0}))
    return result


def _is_complete(structure: Structure, truncation: Truncation) -> bool:
    """Whether no operator beyond the truncation feeds this term."""
    master, form = structure
    return master is not None and 2 * master.s + inverse_mass_power(form) <= truncation.dimension


def canonical(loop: Formulas, truncation: Truncation, blocks: int) -> Formulas:
    """Rescale R and A0 to unit kinetic terms; the correction to F² goes into the gauge couplings.

    The gauge fields form `blocks` blocks, and kinetic terms that mix two of them stay.
    """
    result: Formulas = {label: dict(formula) for label, formula in loop.items()}
    for label in (*SCALAR_KINETIC, GAUGE_KINETIC):
        operator, formula = OFF_SHELL[label], loop.get(label, {})
        removed = formula if blocks == 1 or "s" in operator.indices else _diagonal(formula, operator, blocks)
        add_formula(result.setdefault(label, {}), {structure: -c for structure, c in removed.items()})
        if label != GAUGE_KINETIC:
            _add_on_shell(result, operator, removed, truncation)
    return result


def add_formula(total: Formula, formula: Formula) -> None:
    for structure, coefficient in formula.items():
        accumulate(total, structure, coefficient)


def _labelled(formulas: Formulas) -> Iterator[tuple[Label, Formula]]:
    for target, formula in formulas.items():
        if isinstance(target, Unlabelled):
            raise NotImplementedError(f"the catalogue has no physical basis for {target.monomial}")
        yield target, formula


def _diagonal(formula: Formula, operator: Operator, blocks: int) -> Formula:
    variable = Adjoint(operator.variables[0])
    result: Formula = {}
    for k in range(blocks):
        part = Adjoint(f"block {k}", (variable,))
        for (master, form), coefficient in formula.items():
            add_form(result, Structure(master, substitute(form, {variable: part})), coefficient)
    return result


def in_slots(operator: Operator, formula: Formula) -> Iterator[tuple[Structure, Coefficient]]:
    """The terms of a formula, with the slots of the operator's monomial in the place of its variables."""
    scale, monomial = monomial_of(operator)
    # A form such as tr m(x) mc(y) is not symmetric, and an equation of motion tells x from y: so average.
    # An operator without derivatives stays as it is, and any one order will do.
    arrange = permutations if any(field.derivatives for field in monomial) else lambda group: [group]
    orders = list(product(*map(arrange, operator.symmetric_groups.values())))
    for (master, form), coefficient in formula.items():
        for order in orders:
            yield Structure(master, _in_order(form, operator, order)), coefficient * scale / len(orders)


def _add_on_shell(result: Formulas, operator: Operator, formula: Formula, truncation: Truncation) -> None:
    for structure, coefficient in in_slots(operator, formula):
        pieces = _wanted_pieces(operator, mass_power(structure.form), truncation)
        add_reduced(result, structure, coefficient, monomial_of(operator)[1], pieces)


@cache
def _wanted_pieces(operator: Operator, masses: int, truncation: Truncation) -> list[Piece]:
    return [
        piece
        for piece in eliminate(monomial_of(operator)[1], truncation.degree)
        if not isinstance(piece.target, Shift | Unlabelled)
        and truncation.needs(piece.target[0], masses + sum(map(mass_power, piece.arguments)))
    ]


def _in_order(form: Form, operator: Operator, order: tuple[tuple[int, ...], ...]) -> Form:
    """Give each occurrence of a variable one of its factors, in the order given for that variable."""
    slots = slots_of(monomial_of(operator)[1])
    groups = zip(operator.symmetric_groups, order, strict=True)
    unused = {name: [slots[k] for k in group] for name, group in groups}

    def visit(tree: Tree) -> Tree:
        return (
            unused[tree.head].pop() if is_leaf(tree) else type(tree)(tree.head, tuple(map(visit, tree.args)))
        )

    return Form(form.head, tuple(map(visit, form.args)))
