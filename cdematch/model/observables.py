"""What a model file names as measurable at zero temperature."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from cdematch.exact import Number

Kind: TypeAlias = Literal["mass", "mixing", "value", "fermi"]


@dataclass(frozen=True, eq=False)
class Subspace:
    """Some of the real scalars ("s"), the gauge fields ("a") or the Weyl fermions ("f").

    It is spanned by the rows of Σ factor × parts[factor]. A factor is the name of an observable, or "" for 1.
    """

    index: str
    parts: Mapping[str, Any]  # arrays with the axes (row, component)


@dataclass(frozen=True, eq=False)
class Observable:
    """One line of the table [observables].

    mass     of the particle that has the largest share in the field
    mixing   the component along the field of the scalar whose mass is named by `of`
    value    of the field in the vacuum, perhaps divided by that of the field `over`
    fermi    G_F from the decay of the second generation of these lepton doublets into the first
    """

    kind: Kind
    field: Subspace
    written: Mapping[str, object]  # as in the file
    of: str = ""
    over: Subspace | None = None
    default: float | None = None  # what a fit takes if the observable is not given


def dense_rows(rows: Sequence[Mapping[int, Number]], size: int) -> Any:
    """The embedding of a multiplet, as an array."""
    array = np.zeros((len(rows), size), complex)
    for dense, row in zip(array, rows, strict=True):
        dense[list(row)] = list(map(complex, row.values()))
    return array
