"""The search for phases against its targets: `python benchmarks/phases.py`. The times are CPU times.

The 50 points of `xsm` are random, half of them with a Z2 symmetry. The median is over the import floor.
"""

import os
import statistics
import time

import numpy as np
from run import FLOOR, measure

import cdematch as cm
from cdematch.facade.theory import search_of

STANDARD = {"gs": 1.218, "gw": 0.6529, "gY": 0.3498, "yt": 0.9923, "input_scale": 91.19}
INERT = {"m11sq": -7800, "m22sq": -3000, "lambda1": 0.26, "lambda2": 0.5, "lambda3": 0.9}
INERT |= {"lambda4": -0.2, "lambda5": -0.1}


def singlets(count):
    random, v = np.random.default_rng(0), 246.22
    for k in range(count):
        a2, a1, b3 = random.uniform(0.2, 2), *(k % 2 * random.uniform(-60, 60, 2))
        b2 = random.uniform(100, 260) ** 2 - a2 * v**2 / 2
        yield {"a1": a1, "a2": a2, "b1": -a1 * v**2 / 4, "b2": b2, "b3": b3, "b4": random.uniform(0.1, 1.5)}


def timed(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def row(job, seconds, unit, target):
    print(f"| {job} | {seconds:.3g} | {unit:.3g} | {seconds / unit:.2f} | {target} |", flush=True)


def main():
    print("| Job | Seconds | Against | Ratio | Target |\n|---|--:|--:|--:|--:|")
    floor = statistics.median(measure(FLOOR, os.environ.get("CDEMATCH_CACHE", ""))[0] for _ in range(3))
    values = STANDARD | {"lambda": 0.12907, "m2": -7825}
    search = search_of(cm.match(cm.load_model("xsm"), loops=2), ["H[1]", "S"], values, T=(80, 170))
    times = [timed(search, point) for point in singlets(51)][1:]
    row("xsm, the median point against the floor", statistics.median(times), floor, 0.7)
    row("xsm, the slowest point against the median", max(times), statistics.median(times), 3)
    theory, times = cm.match(cm.load_model("idm"), loops=2), []
    for directions in None, ["H1[1]", "H2[1]"]:
        search = search_of(theory, directions, STANDARD | INERT, T=(80, 170))
        times.append(min(timed(search) for _ in range(2)))
    row("idm, all scalars against two directions", *times, 5)


if __name__ == "__main__":
    main()
