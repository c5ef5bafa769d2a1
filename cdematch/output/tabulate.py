"""From a 3d Lagrangian to its rows, computing only what the selection needs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

from cdematch.lagrangian.own_basis import Basis, WrittenBasis
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.output.grouping import merged
from cdematch.output.listing import Coefficient, Listing, shown
from cdematch.output.selection import Selection
from cdematch.symbols import Lambda_3d

# Told what is being worked on, how many steps are done, and how many there are.
Report: TypeAlias = Callable[[str, int, int], None]


def tabulate(
    lagrangian: Lagrangian3d,
    selection: Selection,
    basis: Basis | None = None,
    report: Report = lambda *_: None,
) -> Listing:
    model = lagrangian.model
    scalars = [multiplet.name for multiplet in model.content.scalars]
    gauged = [factor.name for factor in model.content.factors if factor.embedding]
    parameters = tuple(model.parameters.values())
    parameters += (Lambda_3d,) * (lagrangian.settings.loops == 2 and lagrangian.settings.is_renormalized)
    listing = Listing(lagrangian.settings, parameters, (*scalars, *gauged), is_own_basis=basis is not None)
    selection = selection.checked(listing)
    if basis is None:
        rows = _automatic(lagrangian, selection, {"s": scalars, "a": gauged}, report)
    else:
        report("solving for your operators", 0, 0)
        rows = (
            Coefficient(
                term.name, None, term.dimension, term.text, term.latex, term.fields, None, merged(value)
            )
            for term, value in WrittenBasis(lagrangian, basis).solve()
        )
    return selection.applied(replace(listing, rows=tuple(rows)))


def _automatic(
    lagrangian: Lagrangian3d, selection: Selection, fields: dict[str, list[str]], report: Report
) -> Iterator[Coefficient]:
    kinds = {kind for kind, names in fields.items() if any(map(selection.allows, names))}
    labels = [
        label
        for label, op in lagrangian.operators.items()
        if selection.needs(label) and kinds >= {*op.indices}
    ]
    for done, label in enumerate(labels):
        report(f"operator {shown(label)}" if done else "deriving the formulas", done, len(labels))
        for term, value in lagrangian.coefficients(label):
            yield Coefficient(
                term.name, label, label[0], term.text, term.latex, term.fields, term.remark, merged(value)
            )
