"""G_F, from the decay of the muon. With g^a the coupling of a vector to a neutrino and its charged lepton,

    2√2 G_F = g^a (M²)⁻¹_ab g^b*,
    δG_F / G_F = 1 − M_W²(0) / m_W² + g²/16π² [4 log(Λ² / m_W²) + 6 + (7 / (2 − 2c²) − 2) log c²].

Here c = m_W / m_Z, and M_W²(s) is that of `pole_masses`, in Feynman gauge. The bracket is the sum of the
vertex and box terms of the Standard Model, as in the program SingletEWPT, which cites (A28) of
arXiv:2103.07467. They hold only the leptons and the vectors that couple to them, so they are right wherever
those couplings are the Standard Model's. That is checked, and all else is refused.
"""

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.loops.pole_masses import PoleMasses, levels
from cdematch.numerics.vacuum.theory.tree_level import LOOP, TreeLevel, inverse

_LARGEST_YUKAWA = 0.01  # which leaves y²/16π² below 10⁻⁶
_NEGLIGIBLE = 1e-6


def tree_level_constant(tree: TreeLevel, leptons: Value) -> Value:
    """`leptons` has the two components of a doublet as its first rows."""
    current = tree.couplings.current(leptons[0], leptons[1])[..., None, :] @ tree.vectors.vectors
    return (np.abs(current[..., 0, :]) ** 2 * inverse(tree.vectors.squares)).sum(-1) / 8**0.5


def relative_shift(poles: PoleMasses, leptons: Value) -> float:
    """δG_F / G_F."""
    background = poles.background
    _require_light(poles, leptons)
    squares, doublet = background.vectors.squares, leptons[:2] @ background.fermions.vectors
    couplings = doublet @ np.moveaxis(1j * poles.vertices.node("gF"), 2, 0) @ doublet.conj().T
    charges = [
        (level, np.linalg.eigvalsh((couplings[level] @ couplings[level]).sum(0))) for level in levels(squares)
    ]
    largest = max(strengths[1] for _, strengths in charges)
    coupled = [(level, strengths) for level, strengths in charges if strengths[1] > _NEGLIGIBLE * largest]
    if len(coupled) != 3 or squares[coupled[0][0][0]]:
        raise _refusal("the vectors that couple to the leptons are not just a photon, a W and a Z")
    (_, photon), (w, charged), (z, neutral) = coupled
    g2, c2 = 2 * charged[0], squares[w[0]] / squares[z[0]]
    expected = g2 * np.array([0, 1 - c2, 1 / 2, 1 / 2, (c2 - 1 / 2) ** 2 / c2, 1 / (4 * c2)])
    if np.abs(np.concatenate([photon, charged, neutral]) - expected).max() > _NEGLIGIBLE * g2:
        raise _refusal(
            "MW/MZ is not the cosine of the weak angle at tree level, as when a triplet has a value"
        )
    if np.abs(couplings[z, 0, 1]).max() ** 2 > _NEGLIGIBLE * g2:
        raise CdematchError("the vacuum must lie along one component of the Higgs doublet")
    weights = np.zeros(len(squares), complex)
    weights[w] = couplings[w, 0, 1] / np.linalg.norm(couplings[w, 0, 1])
    weights = weights[squares != 0]
    at_zero = (weights.conj() @ poles.matrices("a", np.zeros(1))[0] @ weights).real
    bracket = 4 * np.log(background.scale**2 / squares[w[0]]) + 6 + (7 / (2 - 2 * c2) - 2) * np.log(c2)
    return float(1 - at_zero / squares[w[0]] + LOOP * g2 * bracket)


def _require_light(poles: PoleMasses, leptons: Value) -> None:
    background = poles.background
    rows = leptons @ background.fermions.vectors
    if np.abs(np.tensordot(rows.conj(), poles.vertices.node("m"), 1)).max(initial=0) > _LARGEST_YUKAWA:
        raise _refusal(f"the electron's or the muon's doublet has a Yukawa coupling above {_LARGEST_YUKAWA}")
    is_heavy = background.fermions.squares > _LARGEST_YUKAWA**2 * (background.fields @ background.fields)
    if (np.abs(rows[:, is_heavy]) ** 2).sum(1).max() > _NEGLIGIBLE:
        raise _refusal("the electron's or the muon's doublet mixes with heavy fermions")


def _refusal(reason: str) -> CdematchError:
    return CdematchError(f"its vertex and box terms are not those of the Standard Model: {reason}")
