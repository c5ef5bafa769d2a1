"""The two-loop potential against its targets: `python benchmarks/potential.py`.

The floor is a whole process that imports the libraries. So is the first value of `3hdm`, with the formulas in
the cache. The other jobs are timed inside this process, the best of three.
"""

import os
import statistics
import sys
import time
import warnings
from functools import partial
from itertools import count

import numpy as np
from run import FLOOR, measure

import cdematch as cm
from cdematch.exact.polynomial import is_complex

STANDARD = {"gs": 1.22, "gw": 0.65, "gY": 0.357, "yt": 0.94}
SINGLET = STANDARD | {
    "lambda": 0.13,
    "m2": -7800,
    "a1": 40,
    "a2": 0.7,
    "b1": 900,
    "b2": -3000,
    "b3": -30,
    "b4": 1,
}
RANDOM = np.random.default_rng(0)


def three_doublets(kind):
    """Every coupling is complex if it may be, and some masses² are negative."""
    model = cm.load_model("3hdm")
    values = {
        name: (RANDOM.uniform(0.02, 0.2) + 0.05j * is_complex(symbol)) * (-1e5 if name[0] == "m" else 1)
        for name, symbol in model.parameters.items()
    }
    soft = cm.match(model, loops=2)
    theory = soft if kind == "soft" else soft.ultrasoft()
    return theory.potential(["H1[1]", "H2[1]", "H3[1]"], values | STANDARD, loops=2)


def timed(function, calls=1):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        for _ in range(calls):
            function()
        times.append((time.perf_counter() - start) / calls)
    return min(times)


def row(job, seconds, unit, target, memory=""):
    ratio = seconds / unit
    print(f"| {job} | {seconds:.3g} | {unit:.3g} | {ratio:.1f} | {target} | {memory} |", flush=True)


def temperatures(job, V, phi):
    new = (100 + k / 100 for k in count())
    row(job, timed(lambda: V(phi, next(new)), 200), timed(lambda: V(phi, 100), 200), 5)


def main():
    warnings.simplefilter("ignore", cm.CdematchWarning)  # not every heavy field is heavy at these points
    cache = os.environ.get("CDEMATCH_CACHE", "")
    print("| Job | Seconds | Against | Ratio | Target | Peak MB |\n|---|--:|--:|--:|--:|--:|")
    for kind in "soft", "ultrasoft":
        V, points = three_doublets(kind), RANDOM.uniform(-15, 15, (10**4, 3))
        floor = statistics.median(measure(FLOOR, cache)[0] for _ in range(3))
        seconds, memory = measure([__file__, kind], cache)
        row(f"3hdm, {kind}, from the model file to the first value", seconds, floor, 20, f"{memory:.0f}")
        row(f"3hdm, {kind}, 10⁴ points", timed(partial(V, points, 120)), floor, 3)
    soft = cm.match(cm.load_model("xsm"), loops=2).physical().renormalized()
    for kind, theory in ("soft", soft), ("ultrasoft", soft.ultrasoft()):
        for loops in 0, 2:
            V = theory.potential(["H[1]", "S"], SINGLET, loops=loops, input_scale=91.2)
            temperatures(f"xsm, {kind}, loops={loops}, a new temperature against a repeated one", V, [9, 3])


if __name__ == "__main__":
    if len(sys.argv) > 1:
        three_doublets(sys.argv[1])([3, 4, 5], 120)
    else:
        main()
