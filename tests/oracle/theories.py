"""Coupling tensors for tests, built without the package's group theory.

`general_theory` draws a tensor of small integers for each coupling and projects it onto the gauge invariants.
"""

import warnings
from fractions import Fraction
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
import sympy

import cdematch as cm

# The kind of each index: adjoint, scalar or fermion.
INDICES = {
    "gvvv": "aaa",
    "gvss": "ass",
    "gvff": "aff",
    "lambda1": "s",
    "mu": "ss",
    "lambda3": "sss",
    "lambda4": "ssss",
    "M": "ff",
    "Y": "sff",
}
HIGHER = {"lambda5": "sssss", "lambda6": "ssssss"}  # A theory holds these only if it is given them.
MASSES = ("lambda1", "mu", "M")


class Theory:
    """Exact coupling tensors; `theory[name]` is one of them in floating point. Those left out are zero."""

    def __init__(self, **tensors):
        self.sizes = dict.fromkeys("asf", 0)
        for name, tensor in tensors.items():
            self.sizes.update(zip((INDICES | HIGHER)[name], np.shape(tensor), strict=True))
        self.vectors, self.scalars, self.fermions = self.sizes.values()
        self.exact = {name: np.zeros(self.shape(kinds), dtype=object) for name, kinds in INDICES.items()}
        self.exact.update({name: np.array(tensor, dtype=object) for name, tensor in tensors.items()})
        self._floats = {name: floats(tensor) for name, tensor in self.exact.items()}

    def __getitem__(self, name):
        return self._floats[name]

    def __repr__(self):
        given = (f"{name}={tensor.tolist()}" for name, tensor in self.exact.items() if self[name].any())
        return f"Theory({', '.join(given)})"

    def higher(self):
        """{n: λn} for the operators of dimension five and six."""
        return {len(kinds): self[name] for name, kinds in HIGHER.items() if name in self.exact}

    def shape(self, kinds):
        return tuple(self.sizes[kind] for kind in kinds)

    def generators(self, kind):
        """G^a, with D = ∂ − G^a A^a on fields of this kind."""
        return {"a": self["gvvv"], "s": self["gvss"], "f": 1j * self["gvff"]}[kind]

    def without(self, *names):
        return Theory(**{name: tensor * int(name not in names) for name, tensor in self.exact.items()})

    def model(self):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="(?is).*anomal")
            return cm.Model.from_tensors(**{name: t for name, t in self.exact.items() if t.size})


def floats(tensor):
    return np.vectorize(cache(complex), otypes=[complex])(tensor)


def expanded(tensor):
    return np.vectorize(cache(sympy.expand), otypes=[object])(tensor)


def rationals(tensor):
    @cache
    def exact(z):
        real, imaginary = (sympy.Rational(Fraction(x).limit_denominator(10**4)) for x in (z.real, z.imag))
        return real + sympy.I * imaginary

    return np.vectorize(exact, otypes=[object])(tensor)


def act(matrix, tensor, axis):
    """Σ_j matrix[i, j] tensor[…, j, …] on one axis."""
    return np.moveaxis(np.tensordot(matrix, tensor, (1, axis)), 0, axis)


def variation(tensor, generators):
    """The change of a coupling tensor under one gauge generator, given for each of its axes."""
    return sum(act(generator.T, tensor, axis) for axis, generator in enumerate(generators))


def invariant_part(tensor, generators):
    """Remove from a tensor the image of the Casimir operator, by conjugate gradients."""

    def casimir(x):
        return -sum((variation(variation(x, g), g) for g in zip(*generators, strict=True)), 0 * x)

    residual = direction = casimir(tensor)
    noise = 1e-28 * max(1e4, np.vdot(residual, residual).real)
    while (norm := np.vdot(residual, residual).real) > noise:
        image = casimir(direction)
        step = norm / np.vdot(direction, image).real
        tensor, residual = tensor - step * direction, residual - step * image
        direction = residual + np.vdot(residual, residual).real / norm * direction
    return tensor


def symmetrised(tensor, axes):
    """The sum over all orders of the given axes."""
    return sum(np.moveaxis(tensor, axes, order) for order in permutations(axes))


def direct_sum(tensors, shared_axes=0):
    """Block-diagonal in all but the leading `shared_axes` axes."""
    shapes = np.array([tensor.shape[shared_axes:] for tensor in tensors])
    result = np.zeros((*tensors[0].shape[:shared_axes], *shapes.sum(axis=0)), dtype=tensors[0].dtype)
    for tensor, stop, shape in zip(tensors, shapes.cumsum(axis=0), shapes, strict=True):
        result[(..., *map(slice, stop - shape, stop))] = tensor
    return result


@cache
def special_unitary(n):
    """The defining generators of SU(n) and its structure constants. SU(1) has none."""
    unit = [[sympy.eye(n)[:, i] * sympy.eye(n)[j, :] for j in range(n)] for i in range(n)]
    matrices = []
    for j in range(1, n):
        for i in range(j):
            matrices += [(unit[i][j] + unit[j][i]) / 2, sympy.I * (unit[j][i] - unit[i][j]) / 2]
        matrices.append(sympy.diag(*[1] * j, -j, *[0] * (n - j - 1)) / sympy.sqrt(2 * j * (j + 1)))
    size = len(matrices)
    generators = np.array([matrix.tolist() for matrix in matrices], dtype=object).reshape(size, n, n)
    traces = np.tensordot(np.tensordot(generators, generators, (2, 1)), generators, ((1, 3), (2, 1)))
    return generators, expanded(-2 * sympy.I * (traces - traces.transpose(1, 0, 2)))


class Field(NamedTuple):
    """A multiplet of SU(n) × U(1) × …. A scalar is real if it is neutral and a singlet or an adjoint."""

    representation: str = "singlet"  # or "defining", "conjugate", "adjoint"
    charges: tuple = ()


def hermitian_generators(field, n, abelian):
    defining, structure = special_unitary(n)
    simple = {
        "singlet": np.zeros((len(defining), 1, 1), dtype=object),
        "defining": defining,
        "conjugate": -defining.transpose(0, 2, 1),
        "adjoint": -sympy.I * structure,
    }[field.representation]
    charges = np.array(field.charges or (0,) * abelian, dtype=object)
    return np.concatenate([simple, charges[:, None, None] * np.eye(simple.shape[1], dtype=object)])


def real_generators(field, n, abelian):
    """The real form of iT: real parts first, then imaginary parts."""
    generators = sympy.I * hermitian_generators(field, n, abelian)
    real, imaginary = (np.vectorize(part, otypes=[object])(generators) for part in (sympy.re, sympy.im))
    if field.representation in ("singlet", "adjoint") and not any(field.charges):
        return real
    return np.block([[real, -imaginary], [imaginary, real]])


def general_theory(n=1, abelian=0, scalars=(), fermions=(), seed=0, higher=()):
    """SU(n) × U(1)^abelian with the given fields, and a random value for every allowed coupling.

    `higher` names those of HIGHER that it has.
    """
    random = np.random.default_rng(seed)
    size = n * n - 1 + abelian
    nothing = np.zeros((size, 0, 0), dtype=object)
    unit = Theory(
        gvvv=direct_sum([special_unitary(n)[1], np.zeros((abelian,) * 3, dtype=object)]),
        gvss=direct_sum([nothing, *(real_generators(field, n, abelian) for field in scalars)], 1),
        gvff=direct_sum([nothing, *(hermitian_generators(field, n, abelian) for field in fermions)], 1),
    )
    strong, *weak = (sympy.Rational(k, 7) for k in random.choice([3, 4, 5, 6], 1 + abelian, replace=False))
    g = np.array([strong] * (n * n - 1) + weak, dtype=object)[:, None, None]
    tensors = {name: g * unit.exact[name] for name in ("gvvv", "gvss", "gvff")}
    for name, kinds in (INDICES | {name: HIGHER[name] for name in higher}).items():
        if name not in tensors:
            real, imaginary = random.choice([-3, -2, -1, 1, 2, 3], (2, *unit.shape(kinds)))
            alike = [axis for axis, kind in enumerate(kinds) if kind == kinds[-1]]
            tensor = symmetrised(real + 1j * imaginary * ("f" in kinds), alike)
            invariant = invariant_part(tensor, [unit.generators(kind) for kind in kinds])
            tensors[name] = expanded(rationals(invariant) * sympy.Rational(1, 2 + len(alike) ** 2))
    return Theory(**tensors)


NEUTRAL, DEFINING, ADJOINT = Field(), Field("defining"), Field("adjoint")
HIGGS, LEPTON = Field("defining", (1,)), Field("defining", (-1,))

# name: (n of SU(n), number of U(1)s, scalars, fermions)
EXAMPLES = {
    "electroweak": (2, 1, [HIGGS, NEUTRAL], [LEPTON, LEPTON, HIGGS, NEUTRAL]),
    "triplet": (2, 0, [ADJOINT, DEFINING], [ADJOINT, DEFINING, DEFINING]),
    "colour": (3, 0, [DEFINING], [DEFINING, DEFINING, Field("conjugate")]),
    "abelian": (
        1,
        2,
        [Field(charges=(1, 1)), NEUTRAL],
        [Field(charges=(1, 0)), Field(charges=(-1, 0)), Field(charges=(0, 1)), NEUTRAL],
    ),
}
SEXTIC_EXAMPLES = {"sextic electroweak": "electroweak", "sextic abelian": "abelian"}


@cache
def example(name):
    """A theory with tadpoles, masses, cubic couplings and complex Yukawa couplings where allowed."""
    if name in SEXTIC_EXAMPLES:
        return general_theory(*EXAMPLES[SEXTIC_EXAMPLES[name]], higher=HIGHER)
    return general_theory(*EXAMPLES[name])
