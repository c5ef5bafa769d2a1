"""An irrep in an orthonormal basis of weight vectors, built downwards from its highest weight.

[e_i, f_j] = δ_ij h_i,    f_i = e_i†,    h_i |μ⟩ = μ_i |μ⟩

Each state is some f_i |v⟩, made orthogonal to the earlier states of its weight. The relations give its
length, |f_i v|² = |e_i v|² + μ_i, and its images e_j f_i v = f_i e_j v + δ_ij μ_i v, from known states.
"""

from collections.abc import Sequence
from operator import sub

from cdematch.exact import ONE, I, Number
from cdematch.exact.matrices import (
    Frame,
    Lines,
    SparseMatrix,
    Vector,
    combine,
    conjugated,
    inner,
    normalized,
    orthogonalized,
)
from cdematch.groups.roots import Weight


class Module:
    """The states of an irrep, from the highest to the lowest. Those of one weight are adjacent."""

    def __init__(self, simple_roots: Sequence[Weight], highest: Weight) -> None:
        self.weights = [highest]
        self._up: list[Lines] = [{} for _ in simple_roots]  # e_i |v⟩ by i and v, where not zero
        self._down: list[Lines] = [{} for _ in simple_roots]
        self._origins: list[tuple[int, int]] = []  # the i and v of each state but the first
        level = range(1)
        while level:
            candidates: dict[Weight, list[tuple[int, int]]] = {}
            for i, root in enumerate(simple_roots):
                for v in level:
                    if self.weights[v][i] > 0 or v in self._up[i]:
                        candidates.setdefault(tuple(map(sub, self.weights[v], root)), []).append((i, v))
            for weight, origins in candidates.items():
                for i, v in origins:
                    self._lower(i, v, weight)
            level = range(level.stop, len(self.weights))

    def _lower(self, i: int, v: int, weight: Weight) -> None:
        """Add the part of f_i |v⟩ that is new, if there is any."""
        raised, known = self._up[i].get(v, {}), self._down[i].get(v, {})
        label = Number.of(self.weights[v][i])
        if not (square := inner(raised, raised) + label - inner(known, known)):
            return
        scale, state = Number.sqrt(square.inverse()), len(self.weights)
        self.weights.append(weight)
        self._origins.append((i, v))
        overlaps = [(-c, b) for b, c in known.items()]
        for j, up in enumerate(self._up):
            terms = [(c, self._down[i].get(u, {})) for u, c in up.get(v, {}).items()]
            terms += [(c, up[b]) for c, b in overlaps if b in up]
            if i == j:
                terms.append((label, {v: ONE}))
            for u, c in combine(terms).items():
                up.setdefault(state, {})[u] = self._down[j].setdefault(u, {})[state] = scale * c

    @property
    def raising(self) -> list[SparseMatrix]:
        """The matrices of the e_i."""
        return [{(u, v): c for v, image in up.items() for u, c in image.items()} for up in self._up]

    def real_frame(self) -> Frame:
        """For a real irrep, the basis that is fixed by the antilinear J with J f_i = −e_i J."""
        mirror: list[Vector] = [{len(self.weights) - 1: ONE}]
        for state, (i, v) in enumerate(self._origins, 1):
            lowered = self._down[i][v]
            scale = -lowered[state].inverse()
            terms = [(scale * c, self._up[i].get(u, {})) for u, c in mirror[v].items()]
            mirror.append(combine(terms + [(scale * c, mirror[b]) for b, c in lowered.items() if b != state]))
        paired: list[Vector] = []
        neutral: list[Vector] = []
        for state, image in enumerate(mirror):
            parts = [combine([(phase, {state: ONE}), (phase.conjugate(), image)]) for phase in (ONE, I)]
            if not any(self.weights[state]):
                neutral += parts
            elif state < min(image):
                paired += parts
        return Frame([conjugated(normalized(x)) for x in [*paired, *orthogonalized(neutral)]])
