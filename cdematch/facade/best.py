"""The best calculation that we have. This is the one place that says what it is."""

from collections.abc import Mapping
from typing import Any

MATCHING = {"matching_loops": "loops", "mass_order": "mass_order", "order": "order"}  # as `match` names them


def best_options(given: Mapping[str, Any], is_ultrasoft: bool = False) -> dict[str, Any]:
    """The options that are given, and the best for the others that go with them."""
    is_expanded = is_ultrasoft or given.get("method") == "strict"
    nucleation = given.get("nucleation", True)
    waves = given.get("waves", nucleation is not False)
    if nucleation is True or (nucleation is False and waves is not False):
        nucleation = {}
    if isinstance(nucleation, Mapping):
        nucleation = {"gradients": True, **nucleation}
    best = {
        "matching_loops": 2,
        "mass_order": "complete",
        "loops": 2,
        "dimension": 6 if is_expanded else "all",
    }
    return {**best, **given, "nucleation": nucleation, "waves": waves}


def matching_options(options: dict[str, Any]) -> dict[str, Any]:
    """Take out those that are arguments of `match`."""
    return {argument: options.pop(name) for name, argument in MATCHING.items() if name in options}
