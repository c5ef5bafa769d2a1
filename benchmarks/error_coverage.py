"""How often the errors of one order cover the result of the next, on random points.

python benchmarks/error_coverage.py [points of each model]
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

import cdematch as cm
from cdematch.facade.theory import search_of
from cdematch.numerics.result.search import Search
from cdematch.numerics.result.transition import Transition

NUMBERS = ("Tc", "latent_heat", "Tn", "alpha", "beta_over_H")
ORDERS = {  # the options of the matching, and of the search
    "one loop": ({"loops": 1}, {"loops": 1}),
    "two loops": ({"loops": 2}, {"loops": 2}),
    "order 6, all dimensions": ({"loops": 2, "order": 6}, {"loops": 2, "dimension": "all"}),
}


def abelian(random: np.random.Generator) -> dict[str, float]:
    g, ratio = random.uniform(0.4, 1), np.exp(random.uniform(np.log(0.008), np.log(0.06)))
    return {"g": g, "lambda": ratio * g**2, "m2": -ratio * g**2 * (200 / g) ** 2}


def singlet(random: np.random.Generator) -> dict[str, float]:
    """With a Z2. The singlet's own vacuum is between 0.1 and 0.6 times as deep as ours."""
    mass, b4, depth = random.uniform(70, 140), random.uniform(0.3, 1), random.uniform(0.1, 0.6)
    b2 = -7825 * np.sqrt(depth * b4 / 0.129)
    values = {"gs": 1.218, "gw": 0.6529, "gY": 0.3498, "yt": 0.9923, "lambda": 0.129, "m2": -7825}
    return values | {"a1": 0, "b1": 0, "b3": 0, "a2": 2 * (mass**2 - b2) / 246.22**2, "b2": b2, "b4": b4}


MODELS: dict[str, tuple[Callable[[np.random.Generator], dict[str, float]], list[str]]] = {
    "abelian-higgs": (abelian, ["phi"]),
    "xsm": (singlet, ["H[1]", "S"]),
}


def strongest(search: Search, values: dict[str, float]) -> Transition | None:
    with suppress(cm.CdematchError):
        return max(search(values), key=lambda x: x.latent_heat / x.Tc**4, default=None)
    return None


def pulls(name: str, points: int) -> Iterator[tuple[tuple[str, str], float]]:
    """The step to the next order, over the error on that side. Both must have the number."""
    (draw, directions), random = MODELS[name], np.random.default_rng(0)
    common = {"T": (30, 200), "input_scale": 200 if name == "abelian-higgs" else 91.19, "nucleation": True}
    searches = {
        order: search_of(cm.match(cm.load_model(name), **matching), directions, **common, **options)
        for order, (matching, options) in ORDERS.items()
    }
    for _ in range(points):
        values = draw(random)
        found = {order: strongest(search, values) for order, search in searches.items()}
        for (order, low), (_, high) in pairwise(found.items()):
            for number in NUMBERS if low and high and low.order_parameters == high.order_parameters else ():
                error = low.errors[number]
                if np.isfinite(step := high.numbers[number] - error.value):
                    yield (order, number), abs(step) / ((error.upper if step > 0 else error.lower) or 1e-300)


if __name__ == "__main__":
    for model in MODELS:
        rows = defaultdict(list)
        for key, pull in pulls(model, int(sys.argv[1]) if sys.argv[1:] else 20):
            rows[key].append(pull)
        for (order, number), found in sorted(rows.items()):
            covered = f"{np.sum(np.array(found) <= 1)} of {len(found)} covered"
            print(f"{model:14} {order:10} {number:12} {covered:17} median step/error {np.median(found):.2f}")
