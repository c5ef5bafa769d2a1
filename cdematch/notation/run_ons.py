"""Two terms with no + between them, which would pass for one product.

A product is suspect where it can be cut into two terms of which the second brings a coefficient of its own.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from cdematch.notation.characters.source import NotationError, Source
from cdematch.notation.meaning.term import Term
from cdematch.text.messages import quoted

Read: TypeAlias = Callable[[str], Sequence[Term]]

_MAX_CUTS = 20


class _Side(NamedTuple):
    text: str
    has_fields: bool
    has_parameter: bool


def run_on(source: Source, places: Sequence[int], read: Read) -> str | None:
    """Refuse two terms on two lines, and give a warning if it is less plain.

    `places` are the start of a product, the places to cut it at, and its end.
    """
    start, *cuts, end = places
    cuts, doubt = cuts[:_MAX_CUTS], None
    lines = [cut for cut in cuts if source.starts_line(cut)]
    for cut in cuts:
        left = _side(source.text[start:cut], read)
        ends = dict.fromkeys([next((line for line in lines if line > cut), end), end])
        rights = filter(None, (_side(source.text[cut:stop], read) for stop in ends))
        if not left or not (right := max(rights, key=lambda side: side.has_fields, default=None)):
            continue
        both_fields = left.has_fields and right.has_fields
        both_parameters = left.has_parameter and right.has_parameter
        if cut not in lines:
            is_suspect = both_fields and both_parameters
        elif both_fields and _is_new_term(left, right):
            message = f"a + or − is missing before {quoted(right.text)}"
            raise source.error(f"{message}; if the product goes on, start the line with *", cut)
        else:
            is_suspect = both_parameters or (both_fields and right.has_parameter)
        if is_suspect and not doubt:
            first, second = quoted(left.text), quoted(right.text)
            doubt = f"{first} and {second} are read as one product; write + or * between them"
    return doubt


def _side(text: str, read: Read) -> _Side | None:
    """None if the text is no term by itself."""
    try:
        terms = read(text)
    except NotationError:
        return None
    has_parameter = all(any(atom.free_symbols for atom in term.coefficient.atoms) for term in terms)
    return _Side(text, any(term.slots for term in terms), has_parameter)


def _is_new_term(left: _Side, right: _Side) -> bool:
    if right.has_parameter:  # S^2 (a H†H + b K†K) has its parameters in a bracket.
        return left.has_parameter or not right.text.startswith(("(", "[", "{"))
    is_divided = all(re.search(r"/\s*[0-9]+!?\s*$", side.text) for side in (left, right))
    return is_divided or bool(re.match(r"[0-9.]|\([0-9]+/[0-9]+!?\)", right.text))
