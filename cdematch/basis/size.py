"""How large an operator's basis may be. This is known before any work is done."""

from collections import Counter
from collections.abc import Iterable
from math import comb, prod

from cdematch.basis.species import Spaces
from cdematch.errors import BasisError
from operators.catalogue import OFF_SHELL, VARIABLES, Operator

MAX_CONTENTS = 200_000


def require_size(operators: Iterable[Operator], spaces: Spaces) -> None:
    for operator in operators:
        if (count := _combinations(operator, spaces)) > MAX_CONTENTS:
            top = (
                min(op.dimension for op in OFF_SHELL.values() if _combinations(op, spaces) > MAX_CONTENTS) - 1
            )
            raise BasisError(
                f"operator {operator.label} has {count} combinations of multiplets, and the automatic basis "
                f"takes {MAX_CONTENTS}. Keep the lower dimensions, with --dimensions 0-{top}, "
                f"table(dimensions=range({top + 1})) or potential(..., dimension={top}); or declare the "
                "model's global symmetries, or use the tensor itself"
            )


def _combinations(operator: Operator, spaces: Spaces) -> int:
    powers = Counter(operator.variables)
    present = {v: sum(s.owner not in spaces.absent for s in spaces.species[VARIABLES[v]]) for v in powers}
    return prod(comb(present[v] + n - 1, n) for v, n in powers.items())
