"""The transitions of one point as rows of a table, for scans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isnan

from cdematch.errors import Caveat, warn
from cdematch.numerics.result.search import Search

_SIDES = ("upper", "lower")


@dataclass(frozen=True)
class Rows:
    search: Search
    errors: bool
    is_Lambda_the_input_scale: bool = False
    fitted: Sequence[str] = ()  # the parameters that come from measured values

    @property
    def columns(self) -> list[str]:
        suffixes = ["", " error"] if self.errors else [""]
        return ["transition", "order", *(name + suffix for name in self.search.names for suffix in suffixes)]

    @property
    def later_columns(self) -> list[str]:
        """These follow the message, so that the columns before it keep their places."""
        errors = [*(f"{name} {side}" for name in self.search.names for side in _SIDES), "failed_variations"]
        return [
            "warning_codes",
            *["why_no_Tn"] * ("Tn" in self.search.names),
            *["why_no_Tp"] * ("Tp" in self.search.names),
            *self.fitted,
            *errors * self.errors,
        ]

    def __call__(self, values: Mapping[str, object]) -> list[dict[str, object]]:
        """From hot to cold, the continuous ones too. A number that does not exist is left out."""
        scale = {"input_scale": values["Lambda"]} if self.is_Lambda_the_input_scale else {}
        found = self.search({**values, **scale})
        rows = []
        for place, transition in enumerate(sorted([*found, *found.continuous], key=lambda x: -x.Tc), 1):
            numbers, failed = dict(transition.numbers), dict[str, None]()
            for name, budget in transition.errors.items() if self.errors else ():
                numbers[f"{name} error"] = budget.total
                numbers |= {f"{name} {side}": getattr(budget, side) for side in _SIDES}
                failed |= dict.fromkeys(() if isnan(budget.value) else budget.incomplete)
            existing = {name: float(x) for name, x in numbers.items() if not isnan(x)}
            rows.append(
                {
                    "transition": place,
                    "order": transition.order,
                    **existing,
                    "warning_codes": _codes(transition.warnings),
                    "why_no_Tn": transition.why_no_Tn,
                    "why_no_Tp": transition.why_no_Tp,
                    "failed_variations": ", ".join(failed) or None,
                }
            )
        for message in found.warnings:
            warn(message)
        fitted = {name: found.values[name] for name in self.fitted}
        return [row | fitted for row in rows or [{"warning_codes": _codes(found.warnings)}]]


def _codes(warnings: Sequence[Caveat]) -> str:
    return " ".join(dict.fromkeys(x.code for x in warnings))
