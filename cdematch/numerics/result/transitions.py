"""All that happens in a range of temperatures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from cdematch.errors import Caveat, CdematchError
from cdematch.numerics.cosmology.spectrum import Percolation
from cdematch.numerics.phases.approximation import Approximation, PhaseSequence
from cdematch.numerics.result.history import history
from cdematch.numerics.result.plot import plot_phases, plot_spectra
from cdematch.numerics.result.report import as_text
from cdematch.numerics.result.settings import SearchSettings
from cdematch.numerics.result.transition import Transition
from cdematch.version import VERSION

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT = 1
_PLOTTED_POINTS = 40


class Transitions(Sequence[Transition]):
    """The first-order transitions, from hot to cold. Get them from `Matching.transitions`.

    `continuous` has the other ones, `phases` the stable phases from hot to cold, and `warnings` the reasons
    not to trust the result. Each of those is a text with a short `code`.
    """

    def __init__(
        self,
        approximation: Approximation,
        settings: SearchSettings,
        sequence: PhaseSequence,
        theory: Mapping[str, object],
        shared: Sequence[Caveat],
    ) -> None:
        self._approximation, self._record = approximation, {"version": VERSION, **theory, **settings.record}
        self.method = settings.method
        events = [event for event in sequence.events if event.change.kind != "break"]
        made = partial(Transition, approximation, settings, shared=shared)
        self._all = history(approximation, events, made) if settings.waves else list(map(made, events))
        self._waves = settings.waves
        self._first_order = tuple(x for x in self._all if x.order == "first order")
        self.continuous = tuple(x for x in self._all if x.order == "continuous")
        first = sequence.events[0].hot if sequence.events else sequence.first
        self.phases = tuple(filter(None, [first, *(event.cold for event in sequence.events)]))
        self._ends = [event.Tc for event in sequence.events]
        self._stable = sequence.minima[:1] + sequence.minima[-1:]
        for transition, later in pairwise(self._all) if settings.criterion and not settings.waves else ():
            transition.warnings.extend(_overtaken(transition, later))
        self.warnings = list(dict.fromkeys([*shared, *(text for x in self._all for text in x.warnings)]))

    @overload
    def __getitem__(self, index: int) -> Transition: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Transition]: ...

    def __getitem__(self, index: int | slice) -> Transition | Sequence[Transition]:
        if isinstance(index, int) and not self._first_order:
            raise IndexError("there is no first-order transition in this range of temperatures")
        return self._first_order[index]

    def __len__(self) -> int:
        return len(self._first_order)

    @property
    def values(self) -> dict[str, complex]:
        """The parameters and scales, with those that were fitted to measured values."""
        return {name: value.item() for name, value in self._approximation.whole.point.items()}

    @property
    def settings(self) -> dict[str, Any]:
        """How they were found: the version of cdematch, the matching and the options, as JSON has them."""
        return deepcopy(self._record)

    def to_dict(self, errors: bool = True) -> dict[str, Any]:
        """Everything as plain values, for JSON."""
        layout, values = self._approximation.layout, self._approximation.whole.point
        chart = self._approximation.chart
        return {
            "format": FORMAT,
            **self._record,
            "directions": list(layout.directions.names),
            "condensates": {x.name: x.text for x in layout.condensates},
            "T": list(self._approximation.span),
            "values": {name: _plain(value) for name, value in values.items()},
            "stable": [
                {"T": x.T, "fields": (np.sqrt(x.T) * chart.shown(x.fields, x.T)).tolist()}
                for x in self._stable
            ],
            "transitions": [_entry(x, errors) for x in self._all],
            **_warnings(self.warnings),
        }

    def report(self, errors: bool = True) -> str:
        """The same as a text."""
        return as_text(self.to_dict(errors))

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draw the fields of each phase against T, dashed where it is metastable. This needs matplotlib."""
        low, high = self._approximation.span
        ends, curves = [high, *self._ends, low], []
        for phase, top, bottom in zip(self.phases, ends, ends[1:], strict=False):
            first, last = phase.range
            bottom, top = np.clip([bottom, top], first, last)
            for start, end, is_stable in (first, bottom, False), (bottom, top, True), (top, last, False):
                if start < end:  # closer at the ends, where the fields may go as a root
                    T = np.interp(np.cos(np.linspace(np.pi, 0, _PLOTTED_POINTS)), [-1, 1], [start, end])
                    curves.append((T, phase.fields(T), is_stable))
        marks = [(x.Tc, x.order == "first order") for x in self._all]
        return plot_phases(self._approximation.layout.directions.names, curves, marks, (low, high), axes)

    def plot_waves(self, axes: Axes | None = None, errors: bool = True) -> Axes:
        """Draw each spectrum with its error band, over LISA's sensitivity. This needs matplotlib."""
        if not self._waves:
            raise CdematchError("there are no spectra to draw: ask for waves=True")
        spectra = [(x.Tc, x.waves, x.band if errors else None) for x in self if x.waves]
        return plot_spectra(spectra, self._waves.years, axes)

    def __repr__(self) -> str:
        return self.report(errors=False)


def _overtaken(first: Transition, second: Transition) -> Iterator[Caveat]:
    """Each T_n is that between the two phases of its own transition."""
    if first.order == "first order" and not first.numbers["Tn"] > second.Tc:
        yield Caveat(
            f"the transition of T_c = {first.Tc:.6g} has not nucleated by the next one, at "
            f"{second.Tc:.6g}, so the phases may follow each other in another way",
            "overtaken",
        )


def _warnings(warnings: Sequence[Caveat]) -> dict[str, list[str]]:
    return {"warnings": list(map(str, warnings)), "warning_codes": [x.code for x in warnings]}


def _entry(transition: Transition, errors: bool) -> dict[str, object]:
    rows = {name: {"value": _plain(value)} for name, value in transition.numbers.items()}
    for name, budget in transition.errors.items() if errors else ():
        errors_of = {"error": budget.total, "upper": budget.upper, "lower": budget.lower}
        rows[name] |= {key: _plain(x) for key, x in errors_of.items()} | {
            "incomplete": list(budget.incomplete)
        }
        rows[name]["changes"] = {source: list(map(_plain, ends)) for source, ends in budget.changes.items()}
    return {
        "order": transition.order,
        "order_parameters": list(transition.order_parameters),
        "numbers": rows,
        **({"percolation": _beside_numbers(transition.percolation)} if transition.percolation else {}),
        **_warnings(transition.warnings),
    }


def _beside_numbers(percolation: Percolation) -> dict[str, object]:
    return {"sound_speeds": list(percolation.sound_speeds), "completes": percolation.completes}


def _plain(value: Any) -> Any:
    """JSON has neither NaN nor complex numbers."""
    if np.iscomplexobj(value):
        return [float(value.real), float(value.imag)]
    return float(value) if np.isfinite(value) else None
