"""The 3d effective theory without A0 and the heavy scalars."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from cdematch.facade.theory import EffectiveTheory, lagrangian_of
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.stages.ultrasoft import ultrasoft_theory


@dataclass(frozen=True, eq=False)
class Ultrasoft(EffectiveTheory):
    """The 3d Lagrangian of the light fields. Get one from `Matching.ultrasoft`.

    Its coefficients are written in symbols that are named as the coefficients of `soft`, and in
    `cm.Lambda_3d`.
    """

    soft: EffectiveTheory
    heavy: tuple[str, ...]

    @property
    def is_physical(self) -> bool:
        return lagrangian_of(self.soft).settings.is_physical

    def physical(self) -> Ultrasoft:
        """The same theory in the physical basis, written in the coefficients of `soft.physical()`."""
        return self if self.is_physical else replace(self, soft=self.soft.physical())

    def renormalized(self) -> Ultrasoft:
        """The theory itself: it is in MS-bar, and its fields are canonical."""
        return self

    @cached_property
    def _lagrangian(self) -> Lagrangian3d:
        return ultrasoft_theory(lagrangian_of(self.soft), self.heavy)

    def _for_numbers(self) -> Ultrasoft:
        return self
