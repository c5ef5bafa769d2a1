"""How the time to find all coefficients grows with the model, beside the size of the result.

`python benchmarks/growth.py`, or with the names of some families. The aim is that finding a result costs a
small multiple of writing it.
"""

import sys
import time

import cdematch as cm


def fundamental(n: int) -> cm.Model:
    return cm.build_model(
        gauge={"G": dict(group=f"SU({n})", coupling="g")},
        scalars={"H": dict(type="complex", G=n)},
        fermions={"psi": dict(type="dirac", G=n)},
        parameters={"real": "m2 lambda"},
        lagrangian="m2 H†H + lambda (H†H)^2",
    )


def orthogonal(n: int) -> cm.Model:
    return cm.build_model(
        symmetries={"O": f"SO({n})"},
        scalars={"phi": dict(type="real", O=n)},
        parameters={"real": "m2 lambda"},
        lagrangian="m2/2 phi.phi + lambda/4 (phi.phi)^2",
    )


def adjoint(n: int) -> cm.Model:
    return cm.build_model(
        gauge={"G": dict(group=f"SU({n})", coupling="g")},
        scalars={"Phi": dict(type="real", G=n * n - 1)},
        parameters={"real": "m2 kappa a b"},
        lagrangian="m2 tr(Phi^2) + kappa tr(Phi^3) + a tr(Phi^2)^2 + b tr(Phi^4)",
    )


def doublets(n: int) -> cm.Model:
    return cm.build_model(
        gauge={"W": dict(group="SU(2)", coupling="gw"), "B": dict(group="U(1)", coupling="gY")},
        scalars={f"H{k + 1}": dict(type="complex", W=2, B="1/2") for k in range(n)},
        lagrangian={"potential": "general"},
    )


FAMILIES = {
    "fundamental": (fundamental, [2, 4, 6, 8, 10]),
    "orthogonal": (orthogonal, [4, 10, 20, 40]),
    "adjoint": (adjoint, [3, 4, 5, 6, 7, 8]),
    "doublets": (doublets, [1, 2, 3, 4]),
}


def measure(family: str, n: int) -> list[object]:
    start = time.perf_counter()
    table = cm.match(FAMILIES[family][0](n)).renormalized().table()
    found = time.perf_counter()
    size = len(table.render("json").encode())
    finding, writing = found - start, time.perf_counter() - found
    return [
        family,
        n,
        len(table),
        size // 1000,
        f"{finding:.2f}",
        f"{writing:.2f}",
        f"{finding / writing:.0f}",
    ]


if __name__ == "__main__":
    measure("doublets", 2)  # imports and formulas
    print("\n| Family | n | Coefficients | kB of JSON | Seconds to find | Seconds to write | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for family in sys.argv[1:] or FAMILIES:
        for n in FAMILIES[family][1]:
            print("|", " | ".join(map(str, measure(family, n))), "|", flush=True)
