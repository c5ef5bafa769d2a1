"""How the time for the transitions of a doublet with n singlets grows, along two directions.

`python benchmarks/singlets.py`, or with some values of n. The running has about n²/2 couplings with n terms
each, so the time is compared with n³.
"""

import sys
import time
import warnings

import cdematch as cm

POINT = dict(g=0.65, m2=-7800, lam=0.13, mS=1000, lS=0.3, a=0.1, input_scale=100)


def singlets(n: int, declared: bool) -> cm.Model:
    """Each singlet has a Z2, which may be declared."""
    names = [f"S{k}" for k in range(n)]
    return cm.build_model(
        gauge={"W": dict(group="SU(2)", coupling="g")},
        symmetries={f"Z{s}": "Z2" for s in names if declared},
        scalars={"H": dict(type="complex", W=2)}
        | {s: dict(type="real") | ({f"Z{s}": "odd"} if declared else {}) for s in names},
        parameters={"real": "m2 lam mS lS a"},
        lagrangian=["m2 H†H + lam (H†H)^2", *(f"mS/2 {s}^2 + lS/4 {s}^4 + a/2 {s}^2 H†H" for s in names)],
    )


def seconds(n: int, declared: bool) -> float:
    start = time.process_time()
    cm.match(singlets(n, declared), loops=2).transitions(["H[1]", "S0"], POINT, T=(80, 250))
    return time.process_time() - start


if __name__ == "__main__":
    warnings.simplefilter("ignore", cm.CdematchWarning)
    seconds(1, False)  # imports and formulas
    print("\n| Singlets | Seconds, with each Z2 declared | Seconds, with none | The latter over n³, in ms |")
    print("|--:|--:|--:|--:|")
    for n in map(int, sys.argv[1:] or (5, 10, 20)):
        declared, plain = seconds(n, True), seconds(n, False)
        print(f"| {n} | {declared:.1f} | {plain:.1f} | {1000 * plain / n**3:.1f} |", flush=True)
