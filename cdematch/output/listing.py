"""The rows of a table and what they hold for, as the plain value that every format writes."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple, Self

import sympy

from cdematch.errors import CdematchError
from cdematch.evaluation.masters import insert_integrals
from cdematch.exact import Polynomial
from cdematch.exact.logarithms import dlog
from cdematch.lagrangian.settings import Settings
from cdematch.output.grouping import merged
from cdematch.output.printer import parameter_names
from cdematch.symbols import MasterIntegral
from cdematch.text.harmless import printable
from operators.catalogue import OFF_SHELL, Label


@dataclass(frozen=True)
class Coefficient:
    """One term of the 3d Lagrangian, `value` × `operator`; or a squared gauge coupling, with no operator."""

    name: str
    label: Label | None  # None for an operator that you wrote
    dimension: int
    operator: str
    latex: str
    fields: tuple[str, ...]
    remark: str | None
    _polynomial: Polynomial = field(hash=False)

    @cached_property
    def value(self) -> sympy.Expr:
        return self._polynomial.to_sympy()

    def __repr__(self) -> str:
        operator = f" of {self.operator}" * bool(self.operator)
        return printable(f"<Coefficient {self.name}{operator}: {self.value}>")


def polynomial_of(row: Coefficient) -> Polynomial:
    return row._polynomial


class Section(NamedTuple):
    """The coefficients of one label or, without labels, of one dimension, as they are shown to people."""

    title: str
    factors: str  # as the catalogue has them, with R for any scalar
    rows: list[Coefficient]
    zeros: str  # how many rows are left out, in words

    @property
    def heading(self) -> str:
        return f"{self.title}  {self.factors}".rstrip()


@dataclass(frozen=True)
class Listing:
    settings: Settings
    # All of the model's, so that a selection renames none.
    parameters: tuple[sympy.Expr, ...] = field(default=(), compare=False)
    fields: tuple[str, ...] = ()
    rows: tuple[Coefficient, ...] = ()
    is_own_basis: bool = False
    selection: tuple[str, ...] = ()  # in words
    latex: Mapping[str, str] = field(default_factory=dict, hash=False)  # of parameters, by name
    incomplete: tuple[str, ...] = ()  # the automatic operators whose leading term the mass order drops

    @cached_property
    def by_name(self) -> dict[str, Coefficient]:
        return {row.name: row for row in self.rows}

    @cached_property
    def atoms(self) -> frozenset[sympy.Expr]:
        return frozenset(atom for row in self.rows for atom in row._polynomial.atoms)

    @cached_property
    def symbols(self) -> dict[sympy.Expr, str]:
        return parameter_names([*self.parameters, *self.atoms, self.settings.d, self.settings.xi])

    @cached_property
    def masters(self) -> list[sympy.Expr]:
        return sorted((atom for atom in self.atoms if isinstance(atom, MasterIntegral)), key=str)

    @property
    def has_dlog(self) -> bool:
        return any(isinstance(atom, dlog) for atom in self.atoms)

    @cached_property
    def closed_forms(self) -> dict[sympy.Expr, sympy.Expr]:
        """The value of each master integral in use that has no pole."""
        values = {}
        for master in self.masters:
            with suppress(CdematchError):
                values[master] = insert_integrals(master, self.settings.d)
        return values

    def require_closed_forms_suffice(self) -> None:
        poles = [master for master in self.masters if master not in self.closed_forms]
        highest = self.settings.two_loop_dimension
        if self.settings.loops > 1 and poles and any(row.dimension <= highest for row in self.rows):
            raise CdematchError(
                f"at two loops the pole of {poles[0]} multiplies other integrals, so their values at "
                f"d = {self.settings.d} are not enough: renormalise, or keep d symbolic"
            )

    def with_integrals(self) -> Self:
        self.require_closed_forms_suffice()
        values = {master: Polynomial.from_sympy(value) for master, value in self.closed_forms.items()}
        rows = (replace(row, _polynomial=merged(row._polynomial.substitute(values))) for row in self.rows)
        return replace(self, rows=tuple(rows))

    def sections(self, zeros: bool) -> Iterator[Section]:
        for (title, factors), group in groupby(self.rows, _heading):
            rows = list(group)
            kept = [row for row in rows if zeros or row._polynomial]
            count, more = len(rows) - len(kept), " more" * bool(kept)
            words = f"{count}{more} coefficient{' is' if count == 1 else 's are'} zero"
            yield Section(title, factors, kept, words if count else "")


def shown(item: Label | str | int) -> str:
    return f"({item[0]},{item[1]})" if isinstance(item, tuple) else str(item)


def _heading(row: Coefficient) -> tuple[str, str]:
    if not row.operator:
        return "Squared 3d gauge couplings", ""
    if row.label is None:
        return f"Dimension {row.dimension}", ""
    factors = (f"({factor})" if " " in factor else factor for factor in OFF_SHELL[row.label].factors)
    return shown(row.label), " ".join(factors).replace("Ft", "F~") or "1"
