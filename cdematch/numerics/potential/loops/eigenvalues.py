"""The eigenvalues alone of a sparse symmetric matrix of polynomials. Equal blocks are diagonalised once."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.loops.background import Entries
from cdematch.numerics.potential.loops.diagonalisation import eigenvalues
from cdematch.numerics.potential.loops.masses import Blocks


class Eigenvalues:
    """A field's kind is the number of `ends` that it has reached, and no block joins two kinds.

    `kinds` and `counts` have that number and the degeneracy of each eigenvalue. Fields without an entry have
    none.
    """

    def __init__(self, entries: Entries, ends: Sequence[int]) -> None:
        whole = Blocks(1 + max(max(index) for index, _, _ in entries), entries)
        own: dict[int, Entries] = defaultdict(list)
        for index, monomial, x in entries:
            fields = whole.fields[block := whole.block_of[index[0]]]
            own[block].append((tuple(map(fields.index, index)), monomial, x))
        counts = Counter(
            (bisect(ends, whole.fields[k][0]), len(whole.fields[k]), tuple(sorted(terms)))
            for k, terms in own.items()
        )
        kept, labels = list[tuple[tuple[int, ...], tuple[int, ...], float]](), list[tuple[int, int]]()
        for (kind, size, terms), count in counts.items():
            kept += [((len(labels) + i, len(labels) + j), monomial, x) for (i, j), monomial, x in terms]
            labels += [(kind, count)] * size
        self._blocks = Blocks(len(labels), kept)
        self._matrix = self._blocks.polynomials(kept)
        self.kinds, self.counts = np.array(labels)[self._blocks.order].T

    def __call__(self, variables: Value) -> Value:
        """The axes are (point, eigenvalue)."""
        (matrix,) = self._matrix(variables)
        if not np.isfinite(matrix).all():
            raise CdematchError("a mass is not finite: the field or a coupling is too large")
        found = np.empty((len(matrix), len(self.kinds)))
        for stack in self._blocks.stacks:
            found[:, stack.modes] = eigenvalues(stack.of(matrix)).reshape(-1, stack.blocks * stack.size)
        return found
