"""The best calculation for `xsm` from masses, over the floor of importing the libraries, in CPU seconds."""

import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

BEST = ["--at", "masses", "--best"]


def seconds(*arguments):
    """With those of a scan's worker."""
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start


def scan(size):
    with tempfile.TemporaryDirectory() as folder:
        points, results = Path(folder) / "points.csv", Path(folder) / "results.csv"
        points.write_text("MS\n" + "".join(f"{120 - k}\n" for k in range(size)))
        return seconds("-m", "cdematch", "scan", "xsm", points, "-o", results, *BEST, "--jobs", "1")


seconds("-m", "cdematch", "transitions", "xsm", *BEST, "--dimension", "4", "--no-errors")  # fills the cache
jobs = {
    "The command, with all errors": (seconds("-m", "cdematch", "transitions", "xsm", *BEST), 20),
    "One more point of a scan": ((scan(5) - scan(1)) / 4, 4),
}
floor = statistics.median(seconds("-c", "import sympy, numpy, flint") for _ in range(5))
print("| With --best | Seconds | Floor | Over the floor | Target | Met |\n|---|--:|--:|--:|--:|---|")
for name, (time, target) in jobs.items():
    met = "yes" if time / floor <= target else "NO"
    print(f"| {name} | {time:.1f} | {floor:.2f} | {time / floor:.1f} | {target} | {met} |")
