"""A study as a user would make it: `cdematch scan --best` on random points from measured masses.

    python benchmarks/study.py MODEL COUNT FOLDER [OPTIONS OF SCAN]

MODEL is xsm or idm. The points are seeded, and have the electroweak vacuum as their lowest one at tree level.
Every second point of xsm has a Z2 symmetry. A study that was interrupted goes on in the same folder.
"""

import csv
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from cdematch.errors import kind_of

V, MH = 246.22, 125.1
SHARED = "MW=80.379,MZ=91.1876,Mh=125.1,Mt=172.76,GF=1.1663787e-5,gs=1.2182"


def singlet(random, k):
    is_mixed = k % 2
    while True:
        MS, a2, b4 = random.uniform([65, 0.2, 0.1], [400, 4, 1.5])
        sine, b3 = random.uniform([-0.25, -150], [0.25, 150]) * is_mixed + 0.0
        hh, hs = MH**2 + (MS**2 - MH**2) * sine**2, (MS**2 - MH**2) * sine * np.sqrt(1 - sine**2)
        ss, quartic = MS**2 + MH**2 - hh, hh / (2 * V**2)
        S = np.linspace(-2000, 2000, 2001)
        pull = hs / V * S + a2 / 2 * S**2
        x = np.maximum(-pull / (2 * quartic), -(V**2) / 2)  # H†H − v²/2 at its minimum
        if (quartic * x**2 + pull * x + ss / 2 * S**2 + b3 / 3 * S**3 + b4 / 4 * S**4).min() >= 0:
            return {"MS": MS, "sin_theta": sine, "a2": a2, "b3": b3, "b4": b4}


def inert(random, _):
    while True:
        mass, first, second, portal, lambda2 = random.uniform(
            [63, 10, 10, -0.1, 0.1], [300, 250, 250, 0.5, 1]
        )
        charged, m2 = mass + second, mass**2 - portal * V**2 / 2
        if (lambda3 := 2 * (charged**2 - m2) / V**2) < 4 and m2 > -MH * V * np.sqrt(lambda2 / 4):
            return {"MH": mass, "MA": mass + first, "MHp": charged, "lambda2": lambda2, "lambda3": lambda3}


def summary(results):
    with results.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    points = list({row["point"]: row for row in rows}.values())
    seconds = [float(row["seconds"]) for row in points]
    print(f"{len(points)} points: {dict(Counter(row['status'] for row in points))}")
    print(
        "wall seconds: median {:.1f}, 90% {:.1f}, most {:.1f}".format(*np.percentile(seconds, [50, 90, 100]))
    )
    print("first order:", len({row["point"] for row in rows if row["order"] == "first order"}))
    for name in "Tn", "Tp", "snr":
        print(f"with {name}:", len({row["point"] for row in rows if row[name]}))
    print("SNR above 10:", len({row["point"] for row in rows if float(row["snr"] or 0) > 10}))
    reasons = (row["why_no_Tp"] for row in rows if row["order"] == "first order" and not row["Tp"])
    for reason, count in Counter(map(kind_of, reasons)).most_common():
        print(f"{count} first-order transitions without Tp: {reason}")
    codes = {(row["point"], code) for row in rows for code in row["warning_codes"].split()}
    print("warnings:", dict(Counter(code for _, code in codes).most_common()))
    for row in points:
        if row["status"] not in ("ok", "excluded"):
            print(row["point"], row["status"], row["message"])


def main(model, size, folder, *options):
    draw, random = {"xsm": singlet, "idm": inert}[model], np.random.default_rng(0)
    table, results = Path(folder) / f"{model}-points.csv", Path(folder) / f"{model}-results.csv"
    if not table.exists():
        points = [draw(random, k) for k in range(int(size))]
        lines = [",".join(points[0]), *(",".join(f"{x:.6g}" for x in point.values()) for point in points)]
        table.parent.mkdir(exist_ok=True)
        table.write_text("\n".join(lines) + "\n")
    scan = ["scan", model, table, "-o", results, "--best", "--set", SHARED, "--input-scale", "91.1876"]
    subprocess.run([sys.executable, "-m", "cdematch", *scan, *options], check=True)
    summary(results)


if __name__ == "__main__":
    main(*sys.argv[1:])
