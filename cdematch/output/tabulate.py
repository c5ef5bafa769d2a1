"""From a 3d Lagrangian to its table, computing only what the selection needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

from cdematch.lagrangian.own_basis import Basis, WrittenBasis
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.output.grouping import merged
from cdematch.output.printer import parameter_names
from cdematch.output.selection import Selection, shown
from cdematch.output.table import Coefficient, Table

# Told what is being worked on, how many steps are done, and how many there are.
Report: TypeAlias = Callable[[str, int, int], None]


def settings(lagrangian: Lagrangian3d) -> Table:
    """A table without rows. This computes nothing."""
    return Table(
        lagrangian.settings.model,
        lagrangian.settings.d,
        lagrangian.settings.xi,
        lagrangian.settings.mass_order,
        lagrangian.settings.is_physical,
        lagrangian.settings.is_renormalized,
        frozenset(
            parameter_names(
                [*lagrangian.model.parameters.values(), lagrangian.settings.d, lagrangian.settings.xi]
            )
        ),
    )


def tabulate(
    lagrangian: Lagrangian3d,
    selection: Selection,
    basis: Basis | None = None,
    report: Report = lambda *_: None,
) -> Table:
    content = lagrangian.model.content
    scalars = [multiplet.name for multiplet in content.scalars]
    gauged = [factor.name for factor in content.factors if factor.embedding]
    selection.check(scalars + gauged, basis is not None)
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
    table = replace(settings(lagrangian), _fields=(*scalars, *gauged), _is_own_basis=basis is not None)
    return replace(table, _rows=tuple(rows))._selected(selection)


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
