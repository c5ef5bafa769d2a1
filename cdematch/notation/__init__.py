"""The index-free notation for Lagrangian terms and 3d operators. docs/notation.md has the grammar.

    text → parser → syntax tree → expansion → words → contraction, fermions, spacetime → terms
                         ↓
                       latex

Make one `Scope` for a model, and pass it to `parse_lagrangian`, `parse_operator` or `operator_latex`.
Terms are invariant under every symmetry; whether they are Hermitian, zero or renormalisable is not checked.
Bad text raises `NotationError`, which quotes it.
"""

from cdematch.notation.expression import (
    Expression,
    operator_latex,
    parse_lagrangian,
    parse_operator,
    parse_scalar,
)
from cdematch.notation.names import canonical_name, check_name, latex_name
from cdematch.notation.scope import Fermion, Scope
from cdematch.notation.source import NotationError
from cdematch.notation.terms import Monomial, Slot, Term

__all__ = [
    "Expression",
    "Fermion",
    "Monomial",
    "NotationError",
    "Scope",
    "Slot",
    "Term",
    "canonical_name",
    "check_name",
    "latex_name",
    "operator_latex",
    "parse_lagrangian",
    "parse_operator",
    "parse_scalar",
]
