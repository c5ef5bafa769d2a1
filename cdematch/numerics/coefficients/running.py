"""The running, integrated in t = log Λ for many points at once.

Each point has its own steps, so its result does not depend on the others. A step is one of the classical
Runge–Kutta rule and two of half the length; their difference gives the error and is extrapolated away.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from math import prod

import numpy as np
import sympy

from cdematch.errors import CdematchError
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.coefficients.interpolation import Interpolation
from cdematch.numerics.coefficients.program import Program
from cdematch.numerics.point.arrays import Shape, Value, batches, common_shape, numbers, place
from cdematch.numerics.point.parameter_point import Given, ParameterPoint, Signature, require_all
from cdematch.numerics.point.parameters import Parameters
from cdematch.stages.running import beta_functions

_TOLERANCE, _SMALL_COUPLING = 1e-10, 1e-3  # the error of a step is relative, down to couplings this small
_LONGEST_STEP, _SHORTEST_STEP = 1.0, 1e-5
_LARGE_COUPLING = 10  # far below what one reaches before the steps stop at a Landau pole
_PANELS = (2.0, 0.5, 0.125)  # their widths in t
_DIMENSIONLESS = ("gvvv", "gvss", "gvff", "lambda4", "Y")


class _Pole(CdematchError):
    """The running ends at this `scale`. The text goes on with the place of the point, and the `advice`."""

    def __init__(self, cause: str, scale: float, where: str = "", advice: str = "") -> None:
        super().__init__(cause, scale, where, advice)
        self.cause, self.scale, self.where, self.advice = cause, scale, where, advice

    def __str__(self) -> str:
        return f"{self.cause} near Λ = {self.scale:.4g}{self.where}{self.advice}"


@contextmanager
def offering_nan() -> Iterator[None]:
    """For the functions that have the option."""
    try:
        yield
    except _Pole as error:
        raise CdematchError(f"{error}; with nan_at_poles=True, numeric and run give NaN instead") from None


class Running:
    """`names` are those of the parameters that run."""

    def __init__(self, model: FieldTheory, loops: int) -> None:
        rates = {str(symbol): rate for symbol, rate in beta_functions(model, loops).items() if rate}
        self.parameters = Parameters.of(model)
        self.dtype = complex if self.parameters.complex else float
        self.names, self._rates = tuple(rates), Program(list(rates.values()))
        # Couplings choose the steps. Masses follow at the same pace, and have no scale to measure errors by.
        # But a parameter inside a formula, as v is in λ v², can be singular where no coupling is.
        tensors = model.couplings.tensors
        couplings = {str(s) for name in _DIMENSIONLESS for c in tensors.get(name, ()) for s in c.free_symbols}
        inner = {
            str(s) for part in tensors.values() for c in part if not _is_plain(c) for s in c.free_symbols
        }
        self._couplings = [k for k, name in enumerate(rates) if name in couplings]
        self._steering = [k for k, name in enumerate(rates) if name in couplings | inner]
        self._has_formulas = not inner.isdisjoint(rates)

    def __call__(
        self, values: Mapping[str, Value], start: Value, end: Value, nan_at_poles: bool
    ) -> dict[str, Value]:
        """The values at the scale `end`. Those that run come back in the shape of all the inputs."""
        parameters = self.parameters
        values = {**parameters.zeros, **values}
        require_all((*parameters.real, *parameters.complex), values)
        inputs = {name: values[name] for name in (*parameters.real, *parameters.complex, *parameters.zeros)}
        inputs |= {"the input scale": start, "the final scale": end}
        shape = common_shape(inputs)
        state = np.empty((len(self.names), prod(shape)), self.dtype)
        with np.errstate(all="ignore"):
            for part, batch in batches(inputs, shape):
                for row, name in zip(state, self.names, strict=True):
                    row[part] = batch[name]
                span = np.log(batch["the final scale"]) - np.log(batch["the input scale"])
                remaining = self._integrate(state[:, part], batch, np.full(part.stop - part.start, span))
                if remaining.any() and not nan_at_poles:
                    raise self._pole(state[:, part], batch, remaining, part.start, shape)
                state[:, part][:, remaining != 0] = np.nan
        return values | {name: value.reshape(shape) for name, value in self.named(state).items()}

    def of_point(self, point: ParameterPoint, scale: Value, nan_at_poles: bool) -> dict[str, Value]:
        """Its parameters at that scale. Those of a single point are interpolated, since T often varies."""
        parameters = self.parameters
        names = (*parameters.real, *parameters.complex, *parameters.zeros, "input_scale")
        given = {name: point[name] for name in names if name in point}
        if any(value.shape for value in given.values()):
            return self(given, given["input_scale"], scale, nan_at_poles)
        return _trajectory(self, tuple((name, x.item()) for name, x in given.items()))(scale, nan_at_poles)

    def named(self, state: Value) -> dict[str, Value]:
        rows = zip(self.names, state, strict=True)
        return {name: row if name in self.parameters.complex else row.real for name, row in rows}

    def allowed_errors(self, state: Value) -> Value:
        errors = np.full(state.shape, np.finfo(float).max)
        errors[self._steering] = _TOLERANCE * (np.abs(state[self._steering]) + _SMALL_COUPLING)
        return errors

    def _derivative(self, state: Value, fixed: Mapping[str, Value]) -> Value:
        derivative = np.empty_like(state)
        for row, rate in zip(derivative, self._rates({**fixed, **self.named(state)}), strict=True):
            row[:] = rate if self.parameters.complex else np.real(rate)
        return derivative

    def _step(self, state: Value, slope: Value, h: Value, fixed: Mapping[str, Value]) -> Value:
        second = self._derivative(state + h / 2 * slope, fixed)
        third = self._derivative(state + h / 2 * second, fixed)
        fourth = self._derivative(state + h * third, fixed)
        return state + h / 6 * (slope + 2 * (second + third) + fourth)

    def _integrate(self, state: Value, values: Mapping[str, Value], remaining: Value) -> Value:
        """Advance the state in place. Return the part of t that is left, where a pole is in the way."""
        longest = np.full(remaining.shape, _LONGEST_STEP)
        constants = sorted(self._rates.names.difference(self.names))
        while (active := np.flatnonzero((remaining != 0) & (longest > _SHORTEST_STEP))).size:
            fixed = {name: values[name][active] if values[name].ndim else values[name] for name in constants}
            h, old = np.clip(remaining[active], -longest[active], longest[active]), state[:, active]
            slope = self._derivative(old, fixed)
            half = self._step(old, slope, h / 2, fixed)
            new = self._step(half, self._derivative(half, fixed), h / 2, fixed)
            correction = (new - self._step(old, slope, h, fixed)) / 15
            errors = np.abs(correction) / self.allowed_errors(old)
            error = np.where(np.isfinite(correction).all(0), errors.max(0, initial=0), np.inf)
            good = error <= 1
            state[:, active[good]] = (new + correction)[:, good]
            remaining[active[good]] -= h[good]
            longest[active] = np.minimum(np.abs(h) * np.clip(0.9 * error**-0.2, 0.2, 4), _LONGEST_STEP)
        return remaining

    def _pole(
        self, state: Value, values: Mapping[str, Value], remaining: Value, offset: int, shape: Shape
    ) -> CdematchError:
        k = int(np.flatnonzero(remaining)[0])
        scale = (values["the final scale"] * np.exp(-remaining))[k]
        where = place(offset + k, shape)
        sizes = np.abs(state[:, k])
        pace = np.abs(self._derivative(state, values)[:, k]) / (sizes + _SMALL_COUPLING)
        is_singular = self._has_formulas and (sizes[self._couplings] < _LARGE_COUPLING).all()
        rows = self._steering if is_singular else self._couplings
        fastest = np.nan_to_num(pace[rows], nan=np.inf).max(initial=0)
        names = ", ".join(self.names[n] for n in rows if not pace[n] < 0.1 * fastest) or "the masses"
        if is_singular:
            advice = (
                ", as that of m in m^2 is where the mass² goes through 0. Give each term a parameter of its "
                "own, as in m2 H†H, or list this one as fixed under parameters"
            )
            return _Pole(f"the running of {names} is singular", scale, where, advice)
        return _Pole(f"the running of {names} meets a Landau pole", scale, where)


def _is_plain(coupling: sympy.Expr) -> bool:
    return bool(coupling.is_Symbol or sympy.conjugate(coupling).is_Symbol)


class _Trajectory:
    """The running of one point, integrated once and interpolated. Its values include `input_scale`."""

    def __init__(self, running: Running, values: Mapping[str, Value]) -> None:
        self._running, self._values, self._start = running, values, values["input_scale"]
        self._interpolation = Interpolation(len(running.names), running.dtype, _PANELS)
        # It takes long to run into a pole. So those that were met are kept, and a t above one.
        self._poles: list[_Pole] = []
        self._beyond = np.inf

    def __call__(self, scale: Value, nan_at_poles: bool) -> dict[str, Value]:
        """The parameters that run, in the shape of `scale`."""
        rows = self._interpolation(self._sample, np.log(scale / self._start).ravel())
        if (missing := np.isnan(rows)).any():
            rows = np.where(missing, self._integrated(scale, nan_at_poles), rows)
        return self._running.named(rows.reshape(len(rows), *scale.shape))

    def _sample(self, t: Value) -> tuple[Value, Value]:
        if t.max() >= self._beyond:
            return np.full((len(self._running.names), len(t)), np.nan), np.zeros(())
        rows = self._integrated(self._start * np.exp(t), nan_at_poles=True)
        self._beyond = t[np.isnan(rows).any(0) & (t > 0)].min(initial=self._beyond)
        return rows, self._running.allowed_errors(rows[:, :1])

    def _integrated(self, scale: Value, nan_at_poles: bool) -> Value:
        for pole in () if nan_at_poles else self._poles:
            if (is_beyond := (scale - pole.scale) * (pole.scale - self._start) > 0).any():
                raise _Pole(pole.cause, pole.scale, place(int(is_beyond.argmax()), scale.shape), pole.advice)
        try:
            found = self._running(self._values, self._start, scale, nan_at_poles)
        except _Pole as error:
            self._poles.append(_Pole(error.cause, error.scale, advice=error.advice))
            raise
        return np.array([found[name] for name in self._running.names]).reshape(-1, scale.size)


@lru_cache(maxsize=8)
def _trajectory(running: Running, values: tuple[tuple[str, complex], ...]) -> _Trajectory:
    """All that is computed for one point, at any Λ and Λ3, shares it."""
    return _Trajectory(running, {name: np.asarray(value) for name, value in values})


@lru_cache(maxsize=8)
def running_of(model: FieldTheory, loops: int) -> Running:
    return Running(model, loops)


def run(
    model: FieldTheory, values: Given, start: object, end: object, nan_at_poles: bool, loops: int
) -> dict[str, Value]:
    running = running_of(model, loops)
    parameters = running.parameters
    signature = Signature((*parameters.real, *parameters.zeros), parameters.complex, parameters.positive)
    given = signature.read(values)
    scales = {name: numbers(name, x, is_positive=True) for name, x in (("start", start), ("end", end))}
    shape = common_shape(given | scales)
    with offering_nan():
        found = running(given, scales["start"], scales["end"], nan_at_poles)
    parameters.warn_if_mixing_is_large(found)
    return {
        name: np.broadcast_to(found[name], shape).copy()[()]
        for name in (*model.parameters, *parameters.zeros)
    }
