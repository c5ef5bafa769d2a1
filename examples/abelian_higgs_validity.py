"""Where a stronger transition makes dimension six matter, in the Abelian Higgs model.

    python examples/abelian_higgs_validity.py [FIGURE.png]

The tree-level 3d potential has no barrier, so this adds the one loop of the 3d photon and of its temporal
component, which leads for λ ≪ g²:

    V(φ) = V_tree(φ) − [2 (g3² φ²)^(3/2) + (mD² + h φ²)^(3/2)] / 12π

Dimension six enters V_tree alone. Two-loop thermal masses, which a full O(g⁴) study needs, are not included.
"""

import sys

import numpy as np

import cdematch as cm

G, T = 0.8, 100.0
QUARTICS = np.array([0.04, 0.02, 0.01, 0.005, 0.002, 0.001])
PHI_OVER_T = np.linspace(0.01, 20, 20000)

matching = cm.match(cm.load_model("abelian-higgs")).physical()
start = {"g": G, "lambda": QUARTICS[0], "m2": 0}
coefficients = matching.numeric(T=T)
potentials = {dimension: matching.potential("phi", start, dimension=dimension) for dimension in (4, 6)}


def transition(quartic, dimension):
    """The parameters for which T is the critical temperature, and φ/T in the broken phase."""
    point, phi = start | {"lambda": quartic}, PHI_OVER_T * np.sqrt(T)  # the 3d field is the 4d one over √T
    for _ in range(4):
        c, tree = coefficients(point), potentials[dimension].replace(point)
        debye, temporal = c["B0p2"], c["B0p2"] + c["phi2_B0p2"] * phi**2
        loop = -(2 * (c["g3sq_B"] * phi**2) ** 1.5 + temporal**1.5 - debye**1.5) / (12 * np.pi)
        # The phases are degenerate when the least value of [V(φ) − V(0)] / ½φ² is 0.
        excess = (tree(phi, T) - tree(0, T) + loop) / (phi**2 / 2)
        point["m2"] -= excess.min()
    return point, PHI_OVER_T[excess.argmin()]


def report_at(quartic):
    point, jump = transition(quartic, 6)
    return matching.validity("phi", point, T=T, phi_over_T=jump)


def draw(path):
    from matplotlib import pyplot

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
    quartics = np.geomspace(QUARTICS[-1], QUARTICS[0], 30)
    for dimension, style in (4, "k--"), (6, "k-"):
        jumps = [transition(quartic, dimension)[1] for quartic in quartics]
        left.semilogx(quartics, jumps, style, label=f"up to dimension {dimension}")
    left.set(xlabel="λ", ylabel="φ / T in the broken phase", ylim=(0, None))
    left.set_title(f"The transition at g = {G}")
    left.legend()
    report_at(QUARTICS[-1]).plot(right).set_title(f"Up to the broken phase, at λ = {QUARTICS[-1]}")
    figure.savefig(path, dpi=100)


print(f"g = {G}, at the critical temperature")
print("     λ   φ/T, dimension 4   φ/T, dimension 6   dimension 6 / lower   photon mass / 2πT")
for quartic in QUARTICS:
    report = report_at(quartic)
    jumps = f"{transition(quartic, 4)[1]:19.2f}{report.phi_over_T:19.2f}"
    print(f"{quartic:6}{jumps}{report.ratios['potential', 6]:22.2g}{report.masses['vector']:20.2f}")
print(f"\nλ = {QUARTICS[-1]}\n{report}")
if len(sys.argv) > 1:
    draw(sys.argv[1])
