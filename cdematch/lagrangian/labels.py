"""How far the matching goes, and checks of the labels and orders that users ask for."""

from collections.abc import Iterable

from cdematch.errors import CdematchError
from cdematch.exact.values import is_whole
from cdematch.symbols import THREE_LOOP_CONSTANTS, Lambda_3d, c_3d
from cdematch.text.messages import quoted
from operators.catalogue import OFF_SHELL, Label
from operators.reduction import RENORMALISABLE
from supertraces.two_loops.terms import COUPLINGS, MASSES
from supertraces.words import MassOrder

DIMENSION = max(n for n, _ in OFF_SHELL)
TWO_LOOP_DIMENSIONS = {4: MASSES, 6: COUPLINGS}  # by the order in g
MAX_LOOPS = 3
MAX_MASS_ORDER = 20  # The derivation takes 45 s at order 8, and grows steeply.


def checked_label(label: object) -> Label:
    if isinstance(label, tuple) and len(label) == 2 and all(map(is_whole, label)) and label in OFF_SHELL:
        return int(label[0]), int(label[1])
    last = dict(sorted(OFF_SHELL))
    known = ", ".join(f"({n}, 1)" + f" to ({n}, {k})" * (k > 1) for n, k in last.items())
    raise CdematchError(f"there is no operator {label!r}; the operators are {known}")


def checked_mass_order(mass_order: MassOrder) -> MassOrder:
    if isinstance(mass_order, str) and mass_order == "complete":
        return mass_order
    if not is_whole(mass_order) or not 0 <= int(mass_order) <= MAX_MASS_ORDER:
        raise CdematchError(
            f'mass_order is {quoted(mass_order)}, but must be "complete" or a whole number from 0 to '
            f"{MAX_MASS_ORDER}"
        )
    return int(mass_order)


def checked_degree(degree: int) -> int:
    if not is_whole(degree) or degree not in (4, 5, 6):
        raise CdematchError(f"potential_degree is {quoted(degree)}, but must be 4, 5 or 6")
    return int(degree)


def checked_loops(loops: int, highest: int = MAX_LOOPS) -> int:
    if not is_whole(loops) or not 1 <= loops <= highest:
        lower = ", ".join(map(str, range(1, highest)))
        raise CdematchError(f"loops is {loops!r}, but must be {lower} or {highest}")
    return int(loops)


def checked_order(order: int, loops: int, degree: int) -> int:
    """`degree` is that of the 4d potential."""
    if not is_whole(order) or order not in TWO_LOOP_DIMENSIONS:
        raise CdematchError(f"order is {quoted(order)}, but must be 4 or 6")
    if order == 6 and loops == 1:
        raise CdematchError("order 6 adds terms of two loops, but the matching is set to one loop")
    if order == 6:
        require_renormalisable(degree, "order 6")
    return int(order)


def require_renormalisable(degree: int, subject: str) -> None:
    if degree > RENORMALISABLE:
        raise CdematchError(f"{subject} needs a potential without terms of dimension five or six")


def masses_of_order(mass_order: MassOrder, order: int) -> MassOrder:
    """The one-loop terms of order g⁶ are all those in Z(3). From the mass order 2 on, they are there."""
    return "complete" if order == 6 and mass_order in (0, 1) else mass_order


def check_3d_names(parameters: Iterable[object], loops: int) -> None:
    """Results with fewer loops leave these names to the model."""
    meanings = {str(Lambda_3d): "the MS-bar scale of the 3d theory", str(c_3d): "a constant"}
    meanings |= {str(constant): "a constant" for constant in THREE_LOOP_CONSTANTS if loops == 3}
    for name in sorted(meanings.keys() & map(str, parameters)):
        raise CdematchError(
            f"at {'two' if loops == 2 else 'three'} loops {name} is {meanings[name]}: "
            f"give your parameter {name} another name"
        )
