"""The model that users hold."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias
from weakref import WeakKeyDictionary

import sympy

from cdematch.errors import Caveat, CdematchError, ModelError, warn
from cdematch.exact.values import is_whole
from cdematch.model.building.assembly import SECTIONS, assemble
from cdematch.model.couplings import INDICES
from cdematch.model.field_theory import FieldTheory
from cdematch.model.from_arrays import couplings_from_arrays
from cdematch.model.reading.load import read_model
from cdematch.tensors.tensor import Tensor
from cdematch.text.entry import Entry
from cdematch.text.files import PathLike
from cdematch.text.harmless import printable
from cdematch.text.messages import quoted

if TYPE_CHECKING:
    from cdematch.numerics.point.arrays import Value
    from cdematch.numerics.point.parameter_point import Given
    from cdematch.numerics.result.transitions import Transitions
    from cdematch.numerics.vacuum.spectrum.vacuum import Vacuum

Terms: TypeAlias = str | Sequence[str]

_ANNOUNCED = WeakKeyDictionary[FieldTheory, set[str]]()


class Model:
    """A 4d theory of scalars, Weyl fermions and gauge fields. It is immutable.

    Get one from `load_model`, `build_model` or `Model.from_tensors`.
    """

    def __init__(self, theory: FieldTheory) -> None:
        if not isinstance(theory, FieldTheory):
            raise CdematchError("get a Model from load_model, build_model or Model.from_tensors")
        self._theory = theory

    @classmethod
    def from_tensors(
        cls,
        *,
        gvvv: object = None,
        gvss: object = None,
        gvff: object = None,
        lambda1: object = None,
        mu: object = None,
        lambda3: object = None,
        lambda4: object = None,
        lambda5: object = None,
        lambda6: object = None,
        M: object = None,
        Y: object = None,
    ) -> Model:
        """A model from its coupling tensors, in the conventions of docs/reference/conventions.md.

        Each is nested lists, a NumPy or SymPy array or a `Tensor`, and any may be left out. A float is read
        as the decimal that was typed, and a symbol is real unless it was made with `complex=True`.
        """
        arrays = gvvv, gvss, gvff, lambda1, mu, lambda3, lambda4, lambda5, lambda6, M, Y
        return cls(FieldTheory(couplings_from_arrays(dict(zip(INDICES, arrays, strict=True)))))

    def tensor(self, name: str) -> Tensor:
        """A coupling tensor, by its name in `from_tensors`."""
        if not isinstance(name, str) or name not in INDICES:
            raise CdematchError(f"there is no coupling tensor {name!r}; the names are {', '.join(INDICES)}")
        return self._theory.tensor(name)

    @property
    def parameters(self) -> dict[str, sympy.Symbol]:
        """The symbols in the model, by name."""
        return dict(self._theory.parameters)

    @property
    def name(self) -> str:
        """What tables call the model. It may be set."""
        return self._theory.name

    @name.setter
    def name(self, name: str) -> None:
        self._theory = replace(self._theory, name=name)

    @property
    def lagrangian(self) -> tuple[str, ...]:
        """The terms as text, with "general" written out. A model from tensors has none."""
        return self._theory.terms

    def beta_functions(self, loops: int = 1) -> dict[sympy.Symbol, sympy.Expr]:
        """{parameter: its derivative by log Λ}; then any kinetic mixing, and the vacuum energy.

        With `loops=2` it is the sum of the first two orders, in MS-bar. If the running generates a term that
        the model lacks, or changes a fixed number, the error names it. `completed` mends that.
        """
        from cdematch.stages.running import beta_functions

        rates = beta_functions(self._theory, _running_loops(loops))
        return {symbol: rate.to_sympy() for symbol, rate in rates.items()}

    def completed(self, loops: int = 1) -> Model:
        """The model with all that its running needs: terms that it generates, and couplings that it unties.

        Each gets a new parameter, which is 0 unless you give it a value. `to_toml` shows them.
        The running of two `loops` may need more than that of one.
        """
        from cdematch.stages.running import completion

        theory = completion(self._theory, _running_loops(loops)).model
        return self if theory is self._theory else Model(theory)

    def to_toml(self) -> str:
        """The text of a model file for this model. For tensors, it has the multiplets that were found."""
        from cdematch.model.writing.model_file import model_file

        return model_file(self._theory)

    def run(
        self, values: Given, /, start: object, end: object, *, nan_at_poles: bool = False, loops: int = 1
    ) -> dict[str, Value]:
        """The parameters at the scale `end`, from their values at `start`. Arrays broadcast.

        They run at one or two `loops`. If the running needs more parameters, they are those of `completed`,
        with a warning.
        """
        from cdematch.numerics.coefficients.running import run

        loops = _running_loops(loops)
        return run(runnable(self, loops)._theory, values, start, end, nan_at_poles, loops)

    def vacuum(
        self, values: Given, /, scale: float | None = None, *, loops: int = 1, scheme: str = "iterated"
    ) -> Vacuum:
        """The lowest minimum at zero temperature, the pole masses, and the model's observables.

        `values` are the MS-bar parameters at `scale`. If they hold an `input_scale`, they are given there,
        and are run to any other `scale`. `loops` is 0 or 1. The scheme "iterated" solves about the corrected
        minimum; "strict" expands about the tree-level one, and does not depend on the gauge.
        """
        from cdematch.numerics.vacuum.inputs import vacuum

        return vacuum(_with_names_of(self, values, scale), values, scale, loops, scheme)

    def fit(
        self,
        measured: Given,
        values: Given = None,
        /,
        scale: float | None = None,
        *,
        loops: int = 1,
        scheme: str = "iterated",
    ) -> dict[str, complex]:
        """All MS-bar parameters at `scale`, and that as `input_scale`, from {observable: measured value}.

        `values` are the parameters that you give yourself, at the same scale. The others are solved for, so
        there must be one measured value for each. `loops` and `scheme` are those of `vacuum`.
        """
        from cdematch.numerics.vacuum.inputs import fit

        return fit(_with_names_of(self, values, None), measured, values, scale, loops, scheme)

    def transitions(self, values: Given = None, /, *, measured: Given = None, **options: Any) -> Transitions:
        """The transitions and their gravitational waves, by the best calculation that cdematch has.

        The values, with `input_scale`, and `measured` are those of `Matching.transitions`, in GeV. Any of
        its options may be given too, and `directions`, `matching_loops`, `mass_order` and `order`.

        What is best changes from release to release. The result's `settings` say what it was.
        """
        from cdematch.facade.best import best_options, matching_options
        from cdematch.facade.matching import match

        options = best_options(options)
        theory = match(self, **matching_options(options))
        return theory.transitions(options.pop("directions", None), values, measured=measured, **options)

    def _repr_markdown_(self) -> str:
        from cdematch.output.formats.as_markdown import model_markdown

        return model_markdown(self._theory)

    def __repr__(self) -> str:
        return printable(f"<Model {self.name!r}: {self._theory.summary}>")


def theory_of(model: Model) -> FieldTheory:
    """The value behind a model."""
    return model._theory


def runnable(model: Model, loops: int = 1) -> Model:
    """The completed model. The first time that it differs, a warning says how."""
    if (notice := completion_notice(model._theory, loops)) and notice not in _ANNOUNCED.get(
        model._theory, ()
    ):
        warn(notice)
        _ANNOUNCED.setdefault(model._theory, set()).add(notice)
    return model.completed(loops)


def completion_notice(theory: FieldTheory, loops: int) -> Caveat | None:
    from cdematch.stages.running import completion

    if (found := completion(theory, loops)).model is theory:
        return None
    argument = "loops=2" * (loops == 2)
    return Caveat(
        f"{found.notice}. model.completed({argument}) gives that model without this warning", "completed"
    )


def _running_loops(loops: int) -> int:
    if not is_whole(loops) or loops not in (1, 2):
        raise CdematchError(f"loops is {quoted(loops)}, but the running has 1 or 2")
    return int(loops)


def _with_names_of(model: Model, values: Given, scale: object) -> FieldTheory:
    """The completed model only if the values must be run, or may hold its parameters: it is dear to find."""
    names = {str(key): value for key, value in values.items()} if isinstance(values, Mapping) else {}
    if scale is not None and "input_scale" in names and str(names["input_scale"]) != str(scale):
        return runnable(model)._theory
    is_added = any(re.fullmatch(r"d\w+_\d+", name) for name in names.keys() - model._theory.parameters.keys())
    return model.completed()._theory if is_added else model._theory


def load_model(model: PathLike) -> Model:
    """Load a built-in model such as "sm", a model file, or a file written by DRalgo's SaveModelDRalgo.

    A built-in name always means the built-in model; write "./sm" for a file of that name.
    """
    return Model(read_model(model))


def build_model(
    *,
    gauge: Mapping[str, Mapping[str, object]] | None = None,
    symmetries: Mapping[str, str] | None = None,
    scalars: Mapping[str, Mapping[str, object]] | None = None,
    fermions: Mapping[str, Mapping[str, object]] | None = None,
    parameters: Mapping[str, Terms] | None = None,
    matrices: Mapping[str, object] | None = None,
    lagrangian: Terms | Mapping[str, Terms] | None = None,
    latex: Mapping[str, str] | None = None,
    observables: Mapping[str, Mapping[str, object]] | None = None,
    name: str = "model",
) -> Model:
    """Build a model from its symmetries, fields and terms. Each argument is a table of the model file.

    >>> model = build_model(
    ...     gauge={"W": {"group": "SU(2)", "coupling": "g"}},
    ...     scalars={"H": {"type": "complex", "W": 2}},
    ...     parameters={"real": ["m2", "lambda"]},
    ...     lagrangian="m2 H†H + lambda (H†H)^2",
    ... )
    """
    values = (gauge, symmetries, scalars, fermions, parameters, matrices, latex, lagrangian, observables)
    given = {key: value for key, value in zip(SECTIONS, values, strict=True) if value is not None}
    document = Entry(given, error=ModelError)
    return Model(assemble(document, document.table(), Entry(name, key="name", error=ModelError).text()))
