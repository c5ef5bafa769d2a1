"""From a matching to its table, computing only what the selection needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from cdematch.output.printer import parameter_names
from cdematch.output.selection import Selection, shown
from cdematch.output.table import Coefficient, Table
from cdematch.output.terms import merged

if TYPE_CHECKING:
    from cdematch.basis.written import Basis
    from cdematch.matching import Matching

# Told what is being worked on, how many steps are done, and how many there are.
Report: TypeAlias = Callable[[str, int, int], None]


def settings(matching: Matching) -> Table:
    """A table without rows. This computes nothing."""
    return Table(
        matching.model.name,
        matching.d,
        matching.xi,
        matching.mass_order,
        matching.is_physical,
        matching.is_renormalized,
        frozenset(parameter_names([*matching.model.parameters.values(), matching.d, matching.xi])),
    )


def tabulate(
    matching: Matching, selection: Selection, basis: Basis | None = None, report: Report = lambda *_: None
) -> Table:
    content = matching.model._content
    scalars = [multiplet.name for multiplet in content.scalars]
    gauged = [factor.name for factor in content.factors if factor.embedding]
    selection.check(scalars + gauged, basis is not None)
    if basis is None:
        rows = _automatic(matching, selection, {"s": scalars, "a": gauged}, report)
    else:
        from cdematch.basis.written import WrittenBasis

        report("solving for your operators", 0, 0)
        rows = (
            Coefficient(
                term.name, None, term.dimension, term.text, term.latex, term.fields, None, merged(value)
            )
            for term, value in WrittenBasis(matching, basis).solve()
        )
    table = replace(settings(matching), _fields=(*scalars, *gauged), _is_own_basis=basis is not None)
    return replace(table, _rows=tuple(rows))._selected(selection)


def _automatic(
    matching: Matching, selection: Selection, fields: dict[str, list[str]], report: Report
) -> Iterator[Coefficient]:
    kinds = {kind for kind, names in fields.items() if any(map(selection.allows, names))}
    labels = [
        label
        for label, op in matching._operators.items()
        if selection.needs(label) and kinds >= {*op.indices}
    ]
    for done, label in enumerate(labels):
        report(f"operator {shown(label)}" if done else "deriving the formulas", done, len(labels))
        for term, value in matching._named_values(label):
            yield Coefficient(
                term.name, label, label[0], term.text, term.latex, term.fields, term.remark, merged(value)
            )
