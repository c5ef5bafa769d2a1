"""Each text against the same expression in explicit NumPy matrices."""

import numpy as np
import pytest
from notation.contents import ELECTROWEAK, EPS, PAULI, Point, content, generators
from numpy import einsum
from numpy import trace as tr
from numpy import vdot as dot
from numpy.linalg import det, matrix_power

from cdematch.notation import NotationError


def dag(matrix):
    return matrix.conj().T


def matrix(components, basis):
    return einsum("a,aij->ij", components, basis)


def electroweak():
    at = Point(ELECTROWEAK)
    H, K, chi, q, X = at["H"], at["K"], at["chi"], at["q"], at["X"].reshape(3, 2)
    S, B, w, g, s, delta = at["S"][0], at["B0"][0], at["W0"], at["G0"], at["Sigma"], at["Delta"]
    t, quartet, octet = generators("SU(3)", 3), generators("SU(2)", 4), generators("SU(3)", 8)
    W, Sigma, Delta, G = (
        matrix(w, PAULI / 2),
        matrix(s, PAULI / 2),
        matrix(delta, PAULI / 2**0.5),
        matrix(g, t),
    )
    spin = einsum("i,aij,j", H.conj(), PAULI, H)
    return at, {
        "H†H": dot(H, H),
        "|H|^4": dot(H, H) ** 2,
        "H† H† H H": dot(H, H) ** 2,
        "H† K K† H": abs(dot(H, K)) ** 2,
        "(H†K)^2 + h.c.": 2 * (dot(H, K) ** 2).real,
        "i H†K + h.c.": -2 * dot(H, K).imag,
        "Re((H†K)^2)": (dot(H, K) ** 2).real,
        "Im(H†K) S": dot(H, K).imag * S,
        "(H†H - 1/2 S^2)^2": (dot(H, H) - S**2 / 2) ** 2,
        "|H K|^2": abs(H @ EPS @ K) ** 2,
        "(H.K) (K^T eps H)†": -(abs(H @ EPS @ K) ** 2),
        "(H~† K) (K† H†)": (EPS @ H) @ K * (H @ EPS @ K).conj(),
        "H† sigma^a H Sigma^a": spin @ s,
        "H†σᵃH Sigmaᵃ": spin @ s,
        "H† Sigma H": spin @ s / 2,
        "H† H Sigma": spin @ s / 2,
        "(H† sigma^a H)^2": spin @ spin,
        "H† Sigma^2 H": dot(H, Sigma @ Sigma @ H),
        "H† H Sigma^2": dot(H, H) * (s @ s),
        "H† H Sigma Sigma": dot(H, H) * (s @ s),
        "Sigma^4": (s @ s) ** 2,
        "Sigma^2 W0^2": (s @ s) * (w @ w),
        "(Sigma W0)^2": (s @ w) ** 2,
        "|W0 H|^2": dot(W @ H, W @ H),
        "|W0^2 H|^2": dot(W @ W @ H, W @ W @ H),
        "H† [W0, Sigma] K": dot(H, (W @ Sigma - Sigma @ W) @ K),
        "H† {W0, Sigma} K": dot(H, (W @ Sigma + Sigma @ W) @ K),
        "eps^abc (H† sigma^a H) W0^b Sigma^c": spin @ np.cross(w, s),
        "f^abc (H† sigma^a H) W0^b Sigma^c": spin @ np.cross(w, s),
        "delta^ab W0^a Sigma^b": w @ s,
        "H^T eps Delta† K": H @ EPS @ dag(Delta) @ K,
        "H K Delta†": H @ EPS @ dag(Delta) @ K,
        "Delta K† H†": np.conj(H @ EPS @ dag(Delta) @ K),
        "H^T Delta^* eps K": H @ Delta.conj() @ EPS @ K,
        "H† Delta K~": dot(H, Delta @ EPS @ K.conj()),
        "H† Delta Delta† H": dot(H, Delta @ dag(Delta) @ H),
        "H† (Delta† Delta) H": dot(H, dag(Delta) @ Delta @ H),
        "tr(Delta† Delta)": dot(delta, delta),
        "tr((Delta† Delta)^2)": tr(matrix_power(dag(Delta) @ Delta, 2)),
        "tr(Delta^T Sigma^T Delta^*)": tr(Delta.T @ Sigma.T @ Delta.conj()),
        "|det Delta|^2": abs(det(Delta)) ** 2,
        "Delta† Sigma Delta": dot(delta, matrix(s, generators("SU(2)", 3)) @ delta),
        "Delta† Delta Sigma": dot(delta, matrix(s, generators("SU(2)", 3)) @ delta),
        "(Delta W0 Sigma) (Sigma W0 Delta†)": abs(delta @ np.cross(w, s)) ** 2,
        "chi† T^a T^b chi W0^a Sigma^b": dot(chi, matrix(w, quartet) @ matrix(s, quartet) @ chi),
        "chi~† chi~": dot(chi, chi),
        "tr(H H† K K†)": abs(dot(H, K)) ** 2,
        "d^abc G0^a G0^b G0^c B0^3": 4 * tr(G @ G @ G) * B**3,
        "dᵃᵇᶜ G₀ᵃG₀ᵇG₀ᶜ": 4 * tr(G @ G @ G),
        "G0^3": 4 * tr(G @ G @ G),
        "det(G0)": det(G),
        "tr G0^4 + tr(G0^2)^2": tr(matrix_power(G, 4)) + tr(G @ G) ** 2,
        "tr G0^2 tr W0^2": tr(G @ G) * tr(W @ W),
        "tr (G0)^2": tr(G @ G),
        "tr_adj(G0^6)": tr(matrix_power(matrix(g, octet), 6)),
        "tr[2,0](G0^3)": tr(matrix_power(matrix(g, generators("SU(3)", [2, 0])), 3)),
        "tr(T^a T^b T^c) G0^a G0^b G0^c": tr(G @ G @ G),
        "X† G0 W0 X": einsum("ij,ik,jl,kl", X.conj(), G, W, X),
        "(X† T[G]^a X)^2": sum(tr(dag(X) @ m @ X) ** 2 for m in t),
        "(X† sigma^a X) W0^a": 2 * einsum("ij,jl,il", X.conj(), W, X),
        "tr(X† X X† X)": tr(matrix_power(dag(X) @ X, 2)),
        "X†^ab X^ac X†^dc X^db": tr(matrix_power(dag(X) @ X, 2)),
        "|X† q|^2": dot(dag(X) @ q, dag(X) @ q),
        "tr(Y† Y)": dot(at["Y"], at["Y"]),
        "inv(H†, W0 Sigma K)": dot(H, W @ Sigma @ K),
        "inv(H†, proj[H](K, Sigma))": 2 * dot(H, Sigma @ K),
        "inv(H†, K) inv(Sigma, Sigma)": dot(H, K) * (s @ s),
    }


def left_right():
    fields = {"Phi": ("complex", 2, 2), "DL": ("complex", 3, 1), "DR": ("complex", 1, 3), "X": ("real", 3, 3)}
    at = Point(
        content({"L": "SU(2)", "R": "SU(2)"}, fields | {"l": ("complex", 2, 1), "r": ("complex", 1, 2)})
    )
    Phi, DL, DR = at["Phi"].reshape(2, 2) @ EPS, *(matrix(at[n], PAULI / 2**0.5) for n in ("DL", "DR"))
    tilde, X = PAULI[1] @ Phi.conj() @ PAULI[1], at["X"].reshape(3, 3)
    return at, {
        "Phi† Phi": tr(dag(Phi) @ Phi),
        "tr(Phi† Phi~)": tr(dag(Phi) @ tilde),
        "Phi† R0 Phi": einsum(
            "ij,jk,ik", at["Phi"].reshape(2, 2).conj(), matrix(at["R0"], PAULI / 2), at["Phi"].reshape(2, 2)
        ),
        "det(Phi)": det(Phi),
        "det(Phi†)": det(dag(Phi)),
        "tr((Phi† Phi)^2)": tr(matrix_power(dag(Phi) @ Phi, 2)),
        "tr(Phi DR Phi† DL†)": tr(Phi @ DR @ dag(Phi) @ dag(DL)),
        "tr(Phi~ DR Phi† DL†)": tr(tilde @ DR @ dag(Phi) @ dag(DL)),
        "tr(Phi† Phi DR DR†)": tr(dag(Phi) @ Phi @ DR @ dag(DR)),
        "l† Phi r": dot(at["l"], Phi @ at["r"]),
        "l† DL Phi~ DR r": dot(at["l"], DL @ tilde @ DR @ at["r"]),
        "r† Phi† Phi r": dot(Phi @ at["r"], Phi @ at["r"]),
        "tr(Phi† sigma^a Phi sigma^b) X^ab": einsum("ji,ajk,kl,bli,ab", Phi.conj(), PAULI, Phi, PAULI, X),
        "tr(X^T X X^T X)": tr(X.T @ X @ X.T @ X),
        "tr(X^T L0 X R0)": tr(
            X.T @ matrix(at["L0"], generators("SU(2)", 3)) @ X @ matrix(at["R0"], generators("SU(2)", 3))
        ),
    }


def orthogonal():
    at = Point(
        content(
            {"V": "SO(5)"}, {"phi": ("real", 5), "chi": ("real", 5), "T": ("real", 10), "S": ("real", 14)}
        )
    )
    phi, chi, T = at["phi"], at["chi"], matrix(at["T"], generators("SO(5)", 5))
    return at, {
        "phi.chi": phi @ chi,
        "phi^a chi^a": phi @ chi,
        "phi^6": (phi @ phi) ** 3,
        "(phi·chi)²": (phi @ chi) ** 2,
        "phi^2 chi^2": (phi @ phi) * (chi @ chi),
        "phi^T T chi": phi @ T @ chi,
        "phi^T T[V]^a chi T^a": phi @ T @ chi,
        "phi^T T^2 phi": phi @ T @ T @ phi,
        "tr(T^4)": tr(matrix_power(T, 4)),
        "tr(S^2)": at["S"] @ at["S"],
    }


CASES = [(at, *case) for at, cases in (electroweak(), left_right(), orthogonal()) for case in cases.items()]


@pytest.mark.parametrize(("at", "text", "expected"), CASES, ids=[case[1] for case in CASES])
def test_value(at, text, expected):
    assert abs(expected) > 1e-6
    assert at(text) == pytest.approx(expected)


def test_two_index_tensors_multiply_like_matrices():
    at, _ = electroweak()
    # For a 3 × 3 matrix M = Y†Y, by the Cayley-Hamilton theorem.
    traces = "tr(Y† Y)^3 - 3 tr(Y† Y) tr(Y† Y Y† Y) + 2 tr((Y† Y)^3)"
    assert at(traces) == pytest.approx(6 * at("|det Y|^2"))
    assert at("q† Y Y† q") == pytest.approx(at("|Y† q|^2"))
    assert at("q† Y q^*") == pytest.approx(at("q^T Y† q").conjugate())
    assert at("q† Y q^*") != 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H† K† H K", r"2 invariants; pick one of inv1\(H†, K†, H, K\), inv2.*\(H† K\)\(K† H\)"),
        ("H K† K H†", "2 invariants"),
        ("inv3(H†, K†, H, K)", "2 invariants"),
        ("inv(G0, G0, G0, G0, G0, G0)", "2 invariants.*tr"),
        ("H H Delta† S H", "not invariant under W"),
        ("(H†H) Sigma", "not invariant under W"),
        ("H K", "not invariant under B: its charge is 1"),
        ("Sigma^3", "identically zero"),
        ("H^T K Delta†", "lacks an eps"),
        ("H† Sigma^T H", "does not fit"),
        ("H^T Delta† eps H", "between a row and a column"),
        ("H^T sigma^a H^* W0^a", "between a row and a column"),
        ("chi† sigma^a chi W0^a", "between a row and a column"),
        ("(X† T^a X)^2", r"T\[G\] or T\[W\]"),
        ("W0^a G0^a", "not in conjugate representations"),
        ("H^a K^a", "not in conjugate representations"),
        ("W0^a W0^a W0^a", "more than twice"),
        ("W0^a", "not summed"),
        ("tr(Delta^T Delta†)", "do not fit"),
        ("det(H)", "not a square matrix"),
        ("∂_i H† ∂_i H", "write D"),
        ("D_i S^2", "two ways"),
        ("tr (G0 G0)^2", "two ways"),
    ],
)
def test_refused(text, message):
    with pytest.raises(NotationError, match=message):
        Point(ELECTROWEAK)(text)
