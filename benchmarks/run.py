"""The figures of docs/background/performance.md: `python benchmarks/run.py`, or with the names of some jobs.

Each job is a whole process, timed against the floor of importing the libraries, in the same run. Unix only.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
MODELS = ROOT / "benchmarks" / "models"
FLOOR = ["-c", "import sympy, numpy, flint"]
ORDER_SIX = ["--loops", "2", "--order", "6"]


class Job(NamedTuple):
    arguments: list[str]
    time_target: float  # over the floor
    memory_target: int | None = None  # MB
    cached: bool = True


def matching(model: str, *options: str) -> list[str]:
    return ["-m", "cdematch", "match", model, "--format", "json", *options]


JOBS = {
    "qcd": Job(matching("qcd"), 3, 200),
    "sm": Job(matching("sm"), 2, 150),
    "sm-first-run": Job(matching("sm"), 25, 500, cached=False),
    "sm-physical": Job(matching("sm", "--physical"), 8, 300),
    "sm-two-loops": Job(matching("sm", "--loops", "2"), 4, 300),
    "sm-two-loops-first-run": Job(matching("sm", "--loops", "2"), 30, 500, cached=False),
    "sm-three-loops": Job(matching("sm", "--loops", "3", "--order", "6"), 6, 1000),
    "sm-three-loops-first-run": Job(matching("sm", "--loops", "3", "--order", "6"), 120, 1000, cached=False),
    "sm-ultrasoft": Job(matching("sm", "--loops", "2", "--ultrasoft"), 6, 300),
    "3hdm-two-loops": Job(matching("3hdm", "--loops", "2", "--dimensions", "0-4"), 15, 1000),
    "so10-two-loops": Job(matching("so10", "--loops", "2", "--dimensions", "0-4"), 30, 1000),
    "sm-order-six": Job(matching("sm", *ORDER_SIX), 5, 1000),
    "sm-order-six-first-run": Job(matching("sm", *ORDER_SIX), 60, 1000, cached=False),
    "2hdm-order-six": Job(matching("2hdm", *ORDER_SIX), 15, 1000),
    "su5-order-six": Job(matching("su5", *ORDER_SIX, "--dimensions", "0-4"), 30, 1000),
    "xsm-transitions": Job(["-m", "cdematch", "transitions", "xsm", "--at", "example"], 25),
    "xsm-best": Job(["-m", "cdematch", "transitions", "xsm", "--at", "masses", "--best"], 20),
    "2hdm": Job(matching("2hdm"), 15, 500),
    "3hdm": Job(matching("3hdm"), 15, 500),
    "su5": Job(matching("su5"), 6, 300),
    "so10": Job(matching("so10"), 25, 1000),
    "left-right-physical": Job(matching("left-right", "--physical"), 15, 500),
    "so10-physical": Job(matching("so10", "--physical"), 100, 2000),
    "septet": Job(matching(str(MODELS / "septet.toml")), 10, 500),
    "so10-54": Job(matching(str(MODELS / "so10-54.toml")), 10, 500),
    "octet-physical": Job(matching(str(MODELS / "octet.toml"), "--physical"), 100, 2000),
    "decuplet": Job(matching(str(MODELS / "decuplet.toml")), 60, 2000),
    "pati-salam": Job(matching(str(MODELS / "pati-salam.toml")), 100, 2000),
    "qcd-solve": Job([str(ROOT / "examples" / "qcd_tensors.py")], 10),
    "sm-solve": Job([str(ROOT / "benchmarks" / "sm_tensors.py")], 30),
}
FAMILIES = ["fundamental", "orthogonal", "adjoint", "doublets"]
SCRIPTS = {f"growth-{family}": ["growth.py", family] for family in FAMILIES}
SCRIPTS |= {
    name: [f"{name}.py"] for name in ("numerics", "potential", "phases", "scan_speed", "singlets", "vacuum")
}


def measure(arguments: list[str], cache: str) -> tuple[float, float]:
    """The wall time in seconds and the peak memory in MB of one process."""
    environment = os.environ | {"CDEMATCH_CACHE": cache}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments], stdout=output, stderr=subprocess.DEVNULL, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit(f"python {' '.join(arguments)} failed")
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def report(name: str, job: Job, cache: str) -> None:
    """The median of three runs, or of one if that is long, each beside its own runs of the floor."""
    times, floors, memory = [], [], 0.0
    while len(times) < 3 and sum(times) < 20:
        floors += [measure(FLOOR, cache)[0] for _ in range(2)]
        with tempfile.TemporaryDirectory() as empty:
            seconds, peak = measure(job.arguments, cache if job.cached else empty)
        times.append(seconds)
        memory = max(memory, peak)
    seconds, floor = statistics.median(times), statistics.median(floors)
    met = seconds / floor <= job.time_target and memory <= (job.memory_target or memory)
    cells = [
        name,
        f"{seconds:.1f}",
        f"{floor:.2f}",
        f"{seconds / floor:.1f}",
        job.time_target,
        f"{memory:.0f}",
    ]
    print(
        "|", " | ".join(map(str, [*cells, job.memory_target or "", "yes" if met else "NO"])), "|", flush=True
    )


def main(names: list[str]) -> None:
    if unknown := set(names) - {*JOBS, *SCRIPTS}:
        sys.exit(f"unknown jobs {sorted(unknown)}; there are {', '.join([*JOBS, *SCRIPTS])}")
    for package in "cdematch", "operators", "supertraces":  # as an installation does
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as cache:
        for options in [], ["--physical"], ["--loops", "2"]:
            for order in "0", "complete":  # A table looks at the second for terms that the first drops.
                measure(matching("abelian-higgs", *options, "--mass-order", order), cache)
        measure(["-c", "import cdematch as cm; cm.formula(6, 1)"], cache)
        measure(JOBS["sm-three-loops"].arguments, cache)  # This derives the terms of order g⁶ too.
        print("| Job | Seconds | Floor | Over the floor | Target | Peak MB | Target | Met |")
        print("|---|--:|--:|--:|--:|--:|--:|---|", flush=True)
        for name in names or [*JOBS, *SCRIPTS]:
            if name in JOBS:
                report(name, JOBS[name], cache)
            else:
                script, *arguments = SCRIPTS[name]
                command = [sys.executable, ROOT / "benchmarks" / script, *arguments]
                subprocess.run(command, env=os.environ | {"CDEMATCH_CACHE": cache}, check=True)


if __name__ == "__main__":
    main(sys.argv[1:])
