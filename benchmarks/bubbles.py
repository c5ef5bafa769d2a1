"""Critical bubbles of two fields against cosmoTransitions, and what nucleation adds to a point of `xsm`.

    python benchmarks/bubbles.py

The potential is −x²/2 − a y²/2 + (x⁴ + y⁴)/4 + h x² y². cosmoTransitions also gets its gradient, and runs
with its defaults and with tight settings. The errors are against SciPy's `solve_bvp`. The times are CPU
times, the best of a few, and the floor is a process that imports the libraries, as in run.py.
"""

import io
import resource
import subprocess
import sys
import time
import warnings
from contextlib import redirect_stdout

import numpy as np
from cosmoTransitions.pathDeformation import fullTunneling
from scipy.integrate import simpson, solve_bvp

import cdematch as cm
from cdematch.facade.theory import search_of
from cdematch.numerics.nucleation.bounce import bounce
from cdematch.numerics.nucleation.path import Path

SINGLET = {"gs": 1.218, "gw": 0.6529, "gY": 0.3498, "yt": 0.9923, "lambda": 0.12907, "m2": -7825.0}
SINGLET |= {"a1": 0, "b1": 0, "b3": 0, "input_scale": 91.19}
POINTS = {
    "nucleates": {"a2": 0.9, "b2": -12881, "b4": 1},
    "is trapped": {"a2": 0.8907, "b2": -14519, "b4": 0.6092},
}
TIGHT = {
    "tunneling_findProfile_params": {"xtol": 1e-8, "phitol": 1e-6, "npoints": 1000},
    "deformation_deform_params": {"fRatioConv": 0.005},
}
COMMAND = [sys.executable, "-m", "cdematch", "transitions", "xsm", "--at", "example", "--nucleation"]


def timed(function, *arguments, **options):
    times = []
    while len(times) < 3 and sum(times) < 2:
        start = time.process_time()
        with redirect_stdout(io.StringIO()):
            result = function(*arguments, **options)
        times.append(time.process_time() - start)
    return min(times), result


def process(command):
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start


def collocated(gradient, bubble):
    radii = np.linspace(0, 1.5 * bubble.radii[-1], 300)
    fields = np.array([np.interp(radii, bubble.radii, column) for column in bubble.fields.T])
    found = solve_bvp(
        lambda _, y: np.vstack([y[2:], gradient(y[:2].T).T]),
        lambda centre, edge: np.append(centre[2:], edge[:2] - [1, 0]),
        radii,
        np.vstack([fields, np.gradient(fields, radii, axis=1)]),
        S=np.diag([0.0, 0, -2, -2]),
        tol=1e-8,
        max_nodes=10**5,
    )
    assert found.success
    return simpson(4 * np.pi / 3 * found.x**2 * (found.y[2:] ** 2).sum(0), x=found.x)


def compare(a, h):
    def V(phi):
        x, y = phi[..., 0] ** 2, phi[..., 1] ** 2
        return (x * x + y * y) / 4 - (x + a * y) / 2 + h * x * y

    def gradient(phi):
        return phi * (phi**2 - [1, a] + 2 * h * phi[..., ::-1] ** 2)

    ends = np.diag([1, np.sqrt(a)])
    ours, found = timed(lambda: bounce(V, Path(ends)))
    exact = collocated(gradient, found.bubble())
    row = f"{a:5}{h:4}{exact:10.2f}{ours:9.3f} s{found.action / exact - 1:9.0e}"
    for options in {}, TIGHT:
        theirs, other = timed(fullTunneling, ends[::-1], V, gradient, **options)
        row += f"{theirs / ours:12.1f}{other.action / exact - 1:9.0e}"
    print(row)


warnings.simplefilter("ignore")
print("    a   h         S   cdematch    error theirs/ours    error    if tight    error")
for a, h in (1.1, 1), (1.25, 1), (1.6, 1), (1.25, 3), (1.6, 3):
    compare(a, h)

floor = min(process([sys.executable, "-c", "import sympy, numpy, flint"]) for _ in range(3))
print(f"In units of the floor, {floor:.2f} s:")
theory = cm.match(cm.load_model("xsm"), loops=2)
searches = [search_of(theory, ["H[1]", "S"], SINGLET, T=(36, 170), nucleation=x) for x in (False, True)]
for name, point in POINTS.items():
    without, whole = (timed(search, point)[0] / floor for search in searches)
    print(f"one more point that {name:12}{whole:6.1f}, or {without:.1f} without nucleation")
without, whole = (process(command) / floor for command in (COMMAND[:-1], COMMAND))
print(f"{'the command, with all errors':32}{whole:6.1f}, or {without:.1f} without nucleation")
