"""The way into this package: the formulas of the 3d Lagrangian, tree level and one loop."""

from dataclasses import dataclass
from functools import cache

from operators.monomials import dimension_of
from operators.reduction import Unlabelled
from operators.trees import mass_power
from supertraces import redefinitions
from supertraces.cache import cached
from supertraces.formulas import Formulas
from supertraces.loop import one_loop
from supertraces.words import Truncation


@dataclass(frozen=True)
class Options:
    truncation: Truncation
    physical: bool = False
    canonical_blocks: int = 0  # 0 leaves the kinetic terms; otherwise see `redefinitions.canonical`


@cache
def off_shell_loop(truncation: Truncation) -> Formulas:
    """The loop alone, with every term that `Truncation.needs`."""
    return cached(repr(truncation), lambda: one_loop(truncation))


@cache
def lagrangian(options: Options) -> Formulas:
    """The formula of each operator that does not vanish identically."""
    return cached(repr(options), lambda: _derive(options))


def _derive(options: Options) -> Formulas:
    truncation = options.truncation
    loop = off_shell_loop(truncation)
    if options.physical:
        loop = redefinitions.physical(loop, truncation)
    if options.canonical_blocks:
        loop = redefinitions.canonical(loop, truncation, options.canonical_blocks)
    formulas = redefinitions.tree_level(truncation.degree)
    for target, formula in loop.items():
        for structure, coefficient in formula.items():
            dimension = dimension_of(target.monomial) if isinstance(target, Unlabelled) else target[0]
            if truncation.keeps(dimension, mass_power(structure.form)):
                formulas.setdefault(target, {})[structure] = coefficient
    return formulas
