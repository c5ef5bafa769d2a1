"""The cost of a scan of `xsm` at two loops: `python benchmarks/run.py scan_speed`.

The machine should be idle.
"""

import os
import statistics
import tempfile
from pathlib import Path

from run import FLOOR, measure

FEW, MANY = 8, 80


def timed(table: str, options: list[object], cache: str) -> tuple[float, float]:
    """The seconds of the whole command, and the peak MB of its largest process."""
    with tempfile.TemporaryDirectory() as folder:
        points, results = Path(folder, "points.csv"), Path(folder, "results.csv")
        points.write_text(table)
        figures = measure(
            ["-m", "cdematch", *map(str, ["scan", "xsm", points, "-o", results, *options])], cache
        )
        if results.read_text().count(",ok,") < table.count("\n") - 1 or ",failed," in results.read_text():
            raise SystemExit("a point failed")
        return figures


def scan(count: int, jobs: int, cache: str) -> tuple[float, float]:
    portals = (0.8 + 0.2 * k / count for k in range(count))
    # The singlet's mass stays 120 GeV.
    table = "a2,b2\n" + "".join(f"{a2},{120**2 - a2 * 246.22**2 / 2}\n" for a2 in portals)
    return timed(table, ["--at", "example", "--jobs", jobs], cache)


def best_point(cache: str) -> float:
    """The time of one more point from masses, over the floor. Each has two transitions, and waves."""
    floors, times = [], []
    for count in 1, 1 + FEW:
        floors += [measure(FLOOR, cache)[0] for _ in range(3)]
        table = "MS\n" + "".join(f"{120 - k / 2}\n" for k in range(count))
        times.append(timed(table, ["--at", "masses", "--best", "--jobs", 1], cache)[0])
    return (times[1] - times[0]) / FEW / statistics.median(floors)


def main(cache: str) -> None:
    scan(1, 1, cache)
    floor = statistics.median(measure(FLOOR, cache)[0] for _ in range(5))
    (few, small), (many, large) = scan(FEW, 1, cache), scan(MANY, 1, cache)
    (start, _), (shared, _) = scan(FEW, 2, cache), scan(MANY, 2, cache)
    print("\n| Scan of `xsm` | Measured | Target |\n|---|--:|--:|")
    print(f"| one more point, over the floor | {(many - few) / (MANY - FEW) / floor:.1f} | 2 |")
    print(f"| the same with --best | {statistics.median(best_point(cache) for _ in range(3)):.1f} | 4 |")
    print(f"| two cores against one, for further points | {(many - few) / (shared - start):.2f} | 1.7 |")
    print(f"| the same for {MANY} points, with the symbolic work | {many / shared:.2f} | |")
    print(f"| peak MB for {FEW} and for {MANY} points | {small:.0f}, {large:.0f} | the same |")


if __name__ == "__main__":
    main(os.environ["CDEMATCH_CACHE"])
