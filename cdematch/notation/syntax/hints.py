"""What a writer may have meant by a name that the model lacks."""

import re

from cdematch.notation.context.identifiers import FUNCTIONS
from cdematch.notation.context.scope import Scope

SIGMA_2 = r"(?:sigma|tau|σ|τ)(?:[_^]?2|[_^]\{2\})(?!\w)"

_FUNCTION = re.compile(
    r"(?:ln|log(?:_?2|_?10|_\{\d+\})?|sqrt|cbrt|exp|abs|arg|(?:a|arc)?(?:sin|cos|tan|cot|sec|csc)h?)"
    r"(?:\s*[(\[{|]|\s+\w)",
    re.IGNORECASE,
)
_INDEX = "(?:[μνρσ]|mu|nu|rho|sigma)"
_STRENGTH = re.compile(rf"[^\W_]+['~\u0303]*(?:\^\{{?[a-z]\}}?)?[_^]\{{?\s*{_INDEX}[\s_,]*{_INDEX}")


def misunderstanding(word: str, text: str, at: int, scope: Scope, is_operator: bool) -> str | None:
    """The cause, if the unknown word at this place is not meant as a parameter."""
    no_function = f"{word} is none of the functions {', '.join(FUNCTIONS)}"
    if _FUNCTION.match(text, at):
        return f"{no_function}; give its value, or a parameter for it"
    if scope.is_empty:
        is_called = text.startswith(("(", "["), at + len(word))
        return f"{no_function}; for a product, leave a space" if is_called else None
    if re.compile(SIGMA_2).match(text, at):
        return "write eps for iσ², as in H1^T eps H2"
    stem, _, indices = word.partition("_")
    if not is_operator and (_STRENGTH.match(text, at) or (stem in scope.strengths and indices == "ij")):
        return _gauge_term(text, scope)
    return None


def _gauge_term(text: str, scope: Scope) -> str:
    """B → B − ε X/√(1 − ε²) and X → X/√(1 − ε²) take ε/2 B X out of ¼ B² + ¼ X² + ε/2 B X."""
    message = "a Lagrangian term has no gauge fields: their kinetic terms are implied"
    abelian = [f.name for f in scope.content.factors if f.coupling is not None and not f.adjoint]
    written = [name for name in abelian if re.search(rf"(?<!\w){re.escape(name)}[_^]", text)]
    if len(abelian) < 2 or len(written) == 1:
        return message
    b, x, *_ = written or abelian
    return (
        f"{message}. Put the kinetic mixing ε/2 {b}_μν {x}_μν of the Euclidean Lagrangian into the charges: "
        f'a field with {b} = "1/2" and {x} = 1 gets {x} = "1 + x/2", and each other field likewise x times '
        f"its charge under {b}. Then x = −ε g_{b}/g_{x}, and the coupling of {x} is g_{x}/√(1 − ε²)"
    )
