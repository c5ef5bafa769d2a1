"""One more fit to measured masses, over the floor of importing the libraries. Both are in CPU seconds."""

import resource
import statistics
import subprocess
import sys
import time
import tomllib
import warnings

import cdematch as cm
from cdematch import builtin

TARGETS = {"xsm": 0.2, "2hdm": 0.5}
VARIED = {"xsm": "MS", "2hdm": "MA"}


def floor():
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-c", "import sympy, numpy, flint"], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def seconds_of_fits(name):
    """Each fit is of another point, and the first is not counted."""
    model, point = cm.load_model(name), tomllib.loads(builtin.point(name, "masses"))
    for step in range(8):
        measured = point["measured"] | {VARIED[name]: point["measured"][VARIED[name]] + step}
        start = time.process_time()
        model.fit(measured, point["values"], scale=point["input_scale"])
        if step:
            yield time.process_time() - start


warnings.simplefilter("ignore", cm.CdematchWarning)
print("| One more fit | Seconds | Floor | Over the floor | Target | Met |\n|---|--:|--:|--:|--:|---|")
for name, target in TARGETS.items():
    seconds, base = statistics.median(seconds_of_fits(name)), statistics.median(floor() for _ in range(3))
    met = "yes" if seconds / base <= target else "NO"
    print(f"| {name} | {seconds:.3f} | {base:.2f} | {seconds / base:.2f} | {target} | {met} |")
