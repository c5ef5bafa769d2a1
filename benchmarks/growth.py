"""How the time to build a model and find all its coefficients grows with its size."""

import time
from collections.abc import Callable, Sequence

import numpy as np

import cdematch as cm


def special_unitary(n: int) -> cm.Model:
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
        scalars={"phi": dict(type="real", O=[1, 0, 0, 0] if n == 8 else n)},  # SO(8) has three 8s
        parameters={"real": "m2 lambda"},
        lagrangian="m2/2 phi.phi + lambda/4 (phi.phi)^2",
    )


def seconds(build: Callable[[int], cm.Model], n: int) -> float:
    start = time.perf_counter()
    cm.match(build(n)).renormalized().coefficients()
    return time.perf_counter() - start


def report(
    title: str, build: Callable[[int], cm.Model], sizes: Sequence[int], components: Callable[[int], int]
) -> None:
    times = [seconds(build, n) for n in sizes]
    print(f"\n{title}: " + ", ".join(f"{n}: {t:.2f} s" for n, t in zip(sizes, times, strict=True)))
    half = len(sizes) // 2  # Fixed costs hide the growth at small sizes.
    for name, values in ("size", sizes), ("number of bosonic components", [components(n) for n in sizes]):
        exponent = np.polyfit(np.log(values[half:]), np.log(times[half:]), 1)[0]
        print(f"  exponent in the {name}, from {sizes[half]} on: {exponent:.1f}")


if __name__ == "__main__":
    cm.match(cm.load_model("abelian-higgs")).renormalized().coefficients()  # imports and formulas
    report("SU(N)", special_unitary, range(2, 11), lambda n: n * n - 1 + 2 * n)
    report("O(n)", orthogonal, [4, 8, 12, 16, 20, 24, 32, 40], lambda n: n)
