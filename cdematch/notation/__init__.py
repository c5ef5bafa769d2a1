"""The index-free notation for Lagrangian terms and 3d operators. docs/reference/notation.md has the grammar.

    text → characters/ → syntax/ → a tree → products/ → words → indices/ → networks → meaning/ → terms

Make one `Scope` for a model, and pass it to `parse_lagrangian`, `parse_operator` or `operator_latex`.
Terms are invariant under every symmetry; whether they are Hermitian, zero or renormalisable is not checked.
Bad text raises `NotationError`, which quotes it.
"""

from cdematch.notation.characters.source import NotationError
from cdematch.notation.characters.unicode import GREEK
from cdematch.notation.context.identifiers import canonical_name, check_name, latex_name
from cdematch.notation.context.scope import Fermion, Scope
from cdematch.notation.expression import (
    Expression,
    operator_latex,
    parse_lagrangian,
    parse_operator,
    parse_scalar,
)
from cdematch.notation.meaning.term import TIME, Monomial, Slot, Term, embed

__all__ = [
    "GREEK",
    "TIME",
    "Expression",
    "Fermion",
    "Monomial",
    "NotationError",
    "Scope",
    "Slot",
    "Term",
    "canonical_name",
    "check_name",
    "embed",
    "latex_name",
    "operator_latex",
    "parse_lagrangian",
    "parse_operator",
    "parse_scalar",
]
