"""Names of groups as people type them: SU(3)×SU(2)×U(1), su3 x su2 x u1, SO(10), Sp(4), E6, U(1)^2."""

import re
import unicodedata

from cdematch.errors import ModelError
from cdematch.text.messages import quoted, typed

MAX_N = 64
MAX_FACTORS = 32

_FACTOR = re.compile(
    r"""(?P<family>su|so|spin|usp|sp|[uoefg])_?
    (?: \(\s*(?P<inside>[0-9]+)\s*\) (?:_(?:\{[^{}]*\}|[a-z0-9][a-wyz0-9]*(?:[-+]l)?)|[clry](?![a-wyz]))?
      | (?P<bare>[0-9]+) )
    '* (?:\s*(?:\^|\*\*)\s*(?P<power>[0-9]+))?
    \s* (?:(?:[x×*⊗,]|\\times)\s*(?=\S))?""",
    re.VERBOSE,
)
_FAMILIES = {"su": "SU", "so": "SO", "spin": "SO", "sp": "Sp", "usp": "Sp"}
KNOWN = "U(1), SU(N), SO(N), Sp(2N), G2, F4, E6, E7 and E8"


class UnknownGroupError(ModelError):
    """A name is not that of a Lie group."""


def parse_group(name: str) -> list[tuple[str, int]]:
    """The factors as (family, number), such as ("SU", 3), ("U", 1) and ("E", 6)."""
    if not isinstance(name, str):
        raise ModelError(f'a group is given by its name, such as "SU(3)xSU(2)xU(1)"; got {typed(name)}')
    text = unicodedata.normalize("NFKC", re.sub("(?=[²³⁴⁵⁶⁷⁸⁹])", "^", name)).strip().lower()
    text = re.sub(r"\s+", " ", text).replace(" (", "(")
    if text in ("", "1", "none", "trivial"):
        return []
    factors: list[tuple[str, int]] = []
    position = 0
    while position < len(text):
        if not (found := _FACTOR.match(text, position)):
            raise UnknownGroupError(
                f"cannot read the group {quoted(name)} at {quoted(text[position:])}: "
                f'write a product of {KNOWN}, such as "SU(3)xSU(2)xU(1)"'
            )
        family = _FAMILIES.get(found["family"], found["family"].upper())
        n, power = (
            int(s) if len(s) < 9 else 10**9 for s in (found["inside"] or found["bare"], found["power"] or "1")
        )
        if problem := _problem(family, n):
            raise ModelError(f"in the group {quoted(name)}: {problem}")
        if len(factors) + power > MAX_FACTORS:
            raise ModelError(f"the group {quoted(name)} has more than {MAX_FACTORS} factors")
        factors += [(family, n)] * power
        position = found.end()
    return factors


def _problem(family: str, n: int) -> str | None:
    if family in "EFG":
        return None if f"{family}{n}" in ("G2", "F4", "E6", "E7", "E8") else f"the known factors are {KNOWN}"
    if n > MAX_N:
        return f"{family}(N) is too large; the limit is N = {MAX_N}"
    if n == 0 or (n == 1 and family in ("SU", "SO", "O")):
        return f"{family}({n}) has no generators; leave it out"
    if family in ("SO", "O") and n == 2:
        return f"{family}(2) is abelian; write U(1), with a complex field of charge 1 for the vector"
    if family == "O":
        return f"only the Lie algebra matters; write SO({n}) for O({n})"
    if family == "U" and n > 1:
        return f"write SU({n})xU(1) for U({n})"
    if family == "Sp" and n % 2:
        return f"Sp(2N) is named by the size of its matrices, which is even; rank {n} is Sp({2 * n})"
    return None
