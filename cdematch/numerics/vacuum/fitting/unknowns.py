"""The variables of a fit, all of order 1: the open parameters, then the coordinates of the vacuum."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import compress

import numpy as np

from cdematch.model.couplings import POTENTIAL
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.theory.couplings import layout_of
from cdematch.numerics.vacuum.theory.symmetry import symmetry_of

_DIMENSIONS = {name: 4 - n for n, name in enumerate(POTENTIAL, 1)} | {"M": 1}


@lru_cache(maxsize=8)
def mass_dimensions(model: FieldTheory) -> dict[str, float]:
    """Of each parameter, from the couplings that it stands in."""
    symbols = list(model.parameters.values())
    rows = {
        (
            tuple(float(coupling.as_powers_dict().get(symbol, 0)) for symbol in symbols),
            _DIMENSIONS.get(name, 0),
        )
        for name, parts in model.couplings.tensors.items()
        for coupling in parts
        if all(base.is_Symbol or base.is_number for base in coupling.as_powers_dict())
    }
    powers, totals = zip(*sorted(rows), ((0.0,) * len(symbols), 0), strict=True)
    found = np.linalg.lstsq(np.array(powers), np.array(totals, float), rcond=None)[0]
    return dict(zip(model.parameters, found.round(3).tolist(), strict=True))


@lru_cache(maxsize=8)
def mass_factors(model: FieldTheory) -> set[str]:
    """The gauge and Yukawa couplings: a mass is one of them times a field."""
    tensors = model.couplings.tensors
    found = {str(symbol) for coupling in tensors.get("Y", ()) for symbol in coupling.free_symbols}
    return found | {str(factor.coupling) for factor in model.content.factors}


@lru_cache(maxsize=8)
def interfering(model: FieldTheory) -> set[str]:
    """The fermions' masses and Yukawa couplings, if there are both: their relative signs may then matter."""
    masses, yukawas = (
        {
            str(symbol)
            for coupling in model.couplings.tensors.get(name, ())
            for symbol in coupling.free_symbols
        }
        for name in ("M", "Y")
    )
    return masses | yukawas if masses and yukawas else set()


class Unknowns:
    """`mass` and `length` are the units of the parameters and of the fields.

    `names` has the parameter of each variable; one with an imaginary part stands there twice.
    """

    def __init__(
        self,
        model: FieldTheory,
        given: Mapping[str, Value],
        real: Sequence[str],
        imaginary: Sequence[str],
        mass: float,
        length: float,
    ) -> None:
        self.names, self._given, self.length = [*real, *imaginary], given, length
        self._dimensions = np.array([mass_dimensions(model)[name] for name in self.names])
        self._units, self._is_real = mass**self._dimensions, np.arange(len(self.names)) < len(real)
        self.is_factor = np.array([name in mass_factors(model) for name in self.names], bool) & self._is_real
        self._interfering = [k for k, name in enumerate(real) if name in interfering(model)]
        self._symmetry = symmetry_of(layout_of(model))
        self.parameters, self._axes = slice(len(self.names)), self._symmetry.free_directions

    def values(self, x: Value) -> dict[str, Value]:
        """All parameters."""
        found: dict[str, Value] = {}
        for name, number in zip(self.names, (x[..., self.parameters] * self._units).T, strict=True):
            found[name] = found[name] + 1j * number if name in found else number
        return {**self._given, **found}

    def fields(self, x: Value) -> Value:
        return self.length * x[..., len(self.names) :] @ self._axes

    def with_fields(self, x: Value, fields: Value) -> Value:
        return np.concatenate([x[..., self.parameters], fields @ self._axes.T / self.length], -1)

    def strength(self, x: Value) -> float:
        """The largest open coupling that has no dimension."""
        return float(np.abs(x[self.parameters][self._dimensions == 0]).max(initial=0))

    def negatives(self, x: Value) -> int:
        """How many of the fermions' parameters are negative."""
        return int(np.count_nonzero(x[self._interfering] < 0))

    def are_alike(self, x: Value, y: Value) -> bool:
        """Whether they have the same parameters, but for signs among those of the fermions."""
        both = np.array([x, y])[:, self.parameters]
        both[:, self._interfering] = np.abs(both[:, self._interfering])
        return np.allclose(both[0], both[1], 1e-6, 1e-6)

    def distance(self, x: Value, values: Mapping[str, Value]) -> float:
        own = self.values(x)
        return float(np.linalg.norm([own[name] - values[name] for name in self.names] / self._units))

    def doubled(self, before: Value, after: Value) -> list[str]:
        """The couplings without dimension that change by their own size, and by more than 0.1."""
        is_large = (np.abs(after - before) > np.maximum(np.abs(before), 0.1))[self.parameters]
        return list(dict.fromkeys(compress(self.names, is_large & (self._dimensions == 0))))

    def starts(self, count: int, random: np.random.Generator) -> Value:
        """Weak couplings. Half of the starts have values for only some multiplets."""
        typical = np.where(self.is_factor | (self._dimensions == 2), 0.6, 0.1) * self._is_real
        parameters = typical * random.uniform(0.5, 1.5, (count, len(typical)))
        homes = np.array([home.direction for home in self._symmetry.homes]).reshape(
            -1, self._axes.shape[1] or 1
        )
        sizes = random.uniform(0.3, 1.2, (count, len(homes)))
        kept = random.random(sizes.shape) < np.where(np.arange(count) % 2, 0.5, 1)[:, None]
        kept[np.arange(count), np.arange(count) // 2 % max(len(homes), 1)] = True
        return self.with_fields(parameters, self.length * (sizes * kept) @ homes)

    def mirrored(self, x: Value) -> Value:
        """Further starts, each with one other sign. A fermion's mass is the modulus of an eigenvalue."""
        return x * (1 - 2 * np.eye(len(x))[self._interfering])

    def limited(self, x: Value, steps: Value) -> Value:
        """Shortened in the fields and the gauge and Yukawa couplings, where nothing is linear."""
        rest = slice(len(self.names), None)
        sizes = (
            np.linalg.norm(steps[:, rest], axis=1) / np.maximum(np.linalg.norm(x[:, rest], axis=1), 0.3) / 0.7
        )
        factors = np.abs(steps[:, self.parameters][:, self.is_factor]).max(1, initial=0)
        return steps / np.maximum(1, np.maximum(sizes, factors))[:, None]
