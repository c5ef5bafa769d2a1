"""Where a stronger transition breaks each expansion, in the Abelian Higgs model.

    python examples/abelian_higgs_validity.py [FIGURE.png]

The tree-level 3d potential has no barrier: the loops of the 3d photon make it. This finds the jump of the
field from the two-loop potential of the soft theory, and from that of the ultrasoft one, which is without A0.
Each is taken with and without its operator φ⁶.
"""

import sys

import numpy as np

import cdematch as cm

G, T = 0.8, 100.0
QUARTICS = np.array([0.12, 0.08, 0.05, 0.02, 0.01, 0.001])
LEAST_QUARTIC = {"soft": 0, "ultrasoft": 0.05}  # the ultrasoft quartic turns negative near 0.04
PHI_OVER_T = np.geomspace(0.2, 20, 300)

soft = cm.match(cm.load_model("abelian-higgs"), loops=2).physical().renormalized()
theories = {"soft": soft, "ultrasoft": soft.ultrasoft()}
start = {"g": G, "lambda": QUARTICS[0], "m2": -1500}
potentials = {
    (name, dimension): theory.potential("phi", start, loops=2, dimension=dimension, units="4d")
    for name, theory in theories.items()
    for dimension in (4, 6)
}


def transition(quartic, name, dimension):
    """The parameters for which T is the critical temperature, and φ/T in the broken phase."""
    point, phi = start | {"lambda": quartic}, PHI_OVER_T * T
    for _ in range(8):
        V = potentials[name, dimension].replace(point)
        # The phases are degenerate when the least value of [V(φ) − V(0)] / ½φ² is 0.
        excess = (V(phi, T) - V(0, T)) / (phi**2 / 2)
        point["m2"] -= excess.min()
    jump = phi[excess.argmin()]
    return point, (jump - V.gradient(jump, T) / V.hessian(jump, T)) / T


def report_at(quartic, name):
    point, jump = transition(quartic, name, 6)
    return theories[name].validity("phi", point, T=T, phi_over_T=jump)


def draw(path):
    from matplotlib import pyplot

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
    for (name, dimension), style in zip(potentials, ["k--", "k-", "C1--", "C1-"], strict=True):
        quartics = np.geomspace(max(QUARTICS[-1], LEAST_QUARTIC[name]), QUARTICS[0], 30)
        jumps = [transition(quartic, name, dimension)[1] for quartic in quartics]
        left.semilogx(quartics, jumps, style, label=f"{name}, up to dimension {dimension}")
    left.set(xlabel="λ", ylabel="φ / T in the broken phase", ylim=(0, None))
    left.set_title(f"The transition at g = {G}")
    left.legend(fontsize="small")
    report_at(QUARTICS[-1], "soft").plot(right).set_title(f"The soft theory at λ = {QUARTICS[-1]}")
    figure.savefig(path, dpi=100)


def cells(quartic, name):
    if quartic < LEAST_QUARTIC[name]:
        return f"{'-':>12}" * 4
    lower, report = transition(quartic, name, 4)[1], report_at(quartic, name)
    sizes = f"{report.ratios['potential', 6]:12.2g}{report.masses['vector']:12.2f}"
    return f"{lower:12.2f}{report.phi_over_T:12.2f}{sizes}"


print(f"g = {G:<8}{'soft':48}ultrasoft")
print("     λ" + "".join(f"{title:>12}" for title in ["φ/T, dim. 4", "φ/T, dim. 6", "ratio", "mass"] * 2))
for quartic in QUARTICS:
    print(f"{quartic:6}{cells(quartic, 'soft')}{cells(quartic, 'ultrasoft')}")
print(f"\nThe soft theory at λ = {QUARTICS[-1]}\n{report_at(QUARTICS[-1], 'soft')}")
if len(sys.argv) > 1:
    draw(sys.argv[1])
