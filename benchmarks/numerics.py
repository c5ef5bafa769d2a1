"""All Standard Model coefficients at 10⁶ points: `Matching.numeric` against `sympy.lambdify(cse=True)`.

    python benchmarks/numerics.py [POINTS]

Both get the same arrays and the same expressions; lambdify's have the integrals written out and π and ζ(3) as
floats. The times are CPU times, the best of three, and the results are compared.
The target is a ratio of 3 at most.
"""

import sys
import time

import numpy as np
import sympy

import cdematch as cm
from cdematch.evaluation.masters import insert_integrals

POINTS = int(sys.argv[1]) if len(sys.argv) > 1 else 10**6
CENTRE = {
    "gs": 1.22,
    "gw": 0.65,
    "gY": 0.357,
    "yt": 0.94,
    "lambda": 0.13,
    "m2": -7800,
    "T": 150,
    "Lambda": 500,
}


def timed(function, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def lambdified(matching, names):
    symbols = matching.model.parameters | {"T": cm.T, "xi": cm.xi}
    names = [name for name in names if name != "Lambda"]
    expressions = [insert_integrals(x, sympy.Integer(3)).evalf() for x in matching.coefficients().values()]
    function = sympy.lambdify([cm.Lb, cm.Lf, *map(symbols.get, names)], expressions, "numpy", cse=True)

    def evaluate(values):
        Lb = 2 * np.log(values["Lambda"] * np.exp(np.euler_gamma) / (4 * np.pi * values["T"]))
        return function(Lb, Lb + np.log(16), *map(values.get, names))

    return evaluate


def compare(title, matching, values):
    ours, theirs = matching.numeric(), lambdified(matching, values)
    few = {name: value[:100] if np.ndim(value) else value for name, value in values.items()}
    for found, expected in zip(ours(few).values(), theirs(few), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12 * np.abs(expected).max())
    mine, other = timed(lambda: ours(values)), timed(lambda: theirs(values))
    print(f"{title:38}{len(ours(few)):13}{mine:10.2f} s{other:10.2f} s{mine / other:8.2f}")


random = np.random.default_rng(0)
arrays = {name: value * random.uniform(0.8, 1.2, POINTS) for name, value in CENTRE.items()}
off_shell = cm.match(cm.load_model("sm")).renormalized()
print(f"{f'{POINTS} points':38}{'coefficients':>13}{'cdematch':>12}{'lambdify':>12}{'ratio':>8}")
compare("physical, every input an array", off_shell.physical(), arrays)
compare("off shell, every input an array", off_shell, arrays | {"xi": random.uniform(0, 2, POINTS)})
compare("physical, only T an array", off_shell.physical(), CENTRE | {"T": arrays["T"]})
running = off_shell.physical().numeric(input_scale=91.2)
print(f"physical, with running from 91.2: {timed(lambda: running(arrays), 1):.2f} s")
