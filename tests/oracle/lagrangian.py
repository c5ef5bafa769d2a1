"""The 3d Lagrangian of arXiv:2605.15176, section 2, and its vertices on plane waves.

A field is {set of legs: amplitude}. Indices s to x are scalar, a to f adjoint, and i, j, k spatial.

    A = A0      DR_is = (D_i R)_s      DDR_s = (D_i D_i R)_s      DA, DDA: the same for A0
    F_ija = F_ij^a      dual_ia = ½ ε_ijk F_jk^a      DF_ja = (D_i F_ij)^a = −(D_i F_ji)^a
"""

import numpy as np

# label: (the tensor's indices, [(denominator, fields), …])
OPERATORS = {
    (1, 1): ("s", [(1, "R_s")]),
    (2, 1): ("st", [(2, "R_s R_t")]),
    (2, 2): ("ab", [(2, "A_a A_b")]),
    (3, 1): ("stu", [(6, "R_s R_t R_u")]),
    (3, 2): ("sab", [(2, "R_s A_a A_b")]),
    (4, 1): ("st", [(2, "DR_is DR_it")]),
    (4, 2): ("ab", [(2, "DA_ia DA_ib")]),
    (4, 3): ("ab", [(4, "F_ija F_ijb")]),
    (4, 4): ("stuv", [(24, "R_s R_t R_u R_v")]),
    (4, 5): ("stab", [(4, "R_s R_t A_a A_b")]),
    (4, 6): ("abcd", [(24, "A_a A_b A_c A_d")]),
    (5, 1): ("sab", [(2, "F_ija F_ijb R_s")]),
    (5, 2): ("stuvw", [(120, "R_s R_t R_u R_v R_w")]),
    (5, 3): ("stuab", [(12, "R_s R_t R_u A_a A_b")]),
    (5, 4): ("sabcd", [(24, "R_s A_a A_b A_c A_d")]),
    (5, 5): ("stu", [(2, "DDR_s R_t R_u")]),
    (5, 6): ("sab", [(2, "DDR_s A_a A_b")]),
    (5, 7): ("sab", [(1, "DDA_a A_b R_s")]),
    (5, 8): ("sab", [(1, "R_s DA_ja dual_jb")]),
    (6, 1): ("abc", [(6, "F_ija F_jkb F_kic")]),
    (6, 2): ("stab", [(4, "F_ija F_ijb R_s R_t")]),
    (6, 3): ("abcd", [(4, "F_ija F_ijb A_c A_d")]),
    (6, 4): ("stuv", [(4, "DR_is DR_it R_u R_v")]),
    (6, 5): ("stab", [(4, "DR_is DR_it A_a A_b")]),
    (6, 6): ("stab", [(1, "DA_ia DR_is A_b R_t")]),
    (6, 7): ("stab", [(4, "DA_ia DA_ib R_s R_t")]),
    (6, 8): ("abcd", [(4, "DA_ia DA_ib A_c A_d")]),
    (6, 9): ("stuvwx", [(720, "R_s R_t R_u R_v R_w R_x")]),
    (6, 10): ("stuvab", [(48, "R_s R_t R_u R_v A_a A_b")]),
    (6, 11): ("stabcd", [(48, "R_s R_t A_a A_b A_c A_d")]),
    (6, 12): ("abcdef", [(720, "A_a A_b A_c A_d A_e A_f")]),
    (6, 13): ("ab", [(2, "DF_ja DF_jb")]),
    (6, 14): ("sta", [(-2, "DF_ia DR_is R_t"), (2, "DF_ia DR_it R_s")]),
    (6, 15): ("st", [(2, "DDR_s DDR_t")]),
    (6, 16): ("abc", [(-2, "DF_ia DA_ib A_c"), (2, "DF_ia DA_ic A_b")]),
    (6, 17): ("ab", [(2, "DDA_a DDA_b")]),
    (6, 18): ("abc", [(1, "A_a dual_kb DF_kc")]),
    (6, 19): ("stab", [(1, "R_s DR_it A_a dual_ib")]),
    (6, 20): ("abcd", [(2, "A_a A_b DA_ic dual_id")]),
}
PARITY_ODD = {(5, 8), (6, 18), (6, 19), (6, 20)}

EPSILON = np.cross(np.eye(3)[:, None], np.eye(3)[None, :])


def index_kinds(label):
    """For each index of the tensor, "s" if it is scalar and "a" if it is adjoint."""
    return "".join("s" if index >= "s" else "a" for index in OPERATORS[label][0])


def add(*fields):
    result = {}
    for field in fields:
        for mask, amplitude in field.items():
            result[mask] = result.get(mask, 0) + amplitude
    return result


def scaled(factor, field):
    return {mask: factor * amplitude for mask, amplitude in field.items()}


def rearranged(before, after, field):
    return {mask: np.einsum(f"...{before}->...{after}", amplitude) for mask, amplitude in field.items()}


class Background:
    """The covariant fields on given legs. The 3d gauge couplings are g√T."""

    def __init__(self, theory, legs, T=1):
        self.legs = legs
        self.generators = {kind: theory.generators(kind) * T**0.5 for kind in "sa"}
        self.fields = fields = {
            "R": {1 << k: amplitude for k, amplitude in enumerate(legs.scalars)},
            "A": {1 << k: amplitude[..., 0, :] for k, amplitude in enumerate(legs.vectors)},
            "gauge": {1 << k: amplitude[..., 1:, :] for k, amplitude in enumerate(legs.vectors)},
        }
        for name, index in ("R", "s"), ("A", "a"):
            fields[f"D{name}"] = self.D(name, index)
            fields[f"DD{name}"] = rearranged(f"ii{index}", index, self.D(f"D{name}", f"j{index}"))
        gradient = self.gradient("gauge", "ja")
        fields["F"] = add(
            gradient,
            scaled(-1, rearranged("jia", "ija", gradient)),
            self.product(theory["gvvv"] * T**0.5, "abc", "gauge_ib gauge_jc", "ija"),
        )
        fields["DF"] = rearranged("iija", "ja", self.D("F", "jka"))
        if legs.d == 3:
            fields["dual"] = self.product(EPSILON / 2, "ijk", "F_jka", "ia")

    def gradient(self, name, indices):
        return {
            mask: np.einsum(f"...i,...{indices}->...i{indices}", 1j * self.legs.momentum(mask), amplitude)
            for mask, amplitude in self.fields[name].items()
        }

    def D(self, name, indices):
        """D_i of a field whose last index, s or a, is the one that transforms."""
        spatial, kind = indices[:-1], indices[-1]
        factors = f"gauge_ib {name}_{spatial}z"
        connection = self.product(-self.generators[kind], f"b{kind}z", factors, f"i{indices}")
        return add(self.gradient(name, indices), connection)

    def product(self, tensor, indices, factors, free=""):
        """tensor[indices] times the fields named in `factors`, summed over all indices but the free ones."""
        factors = [factor.split("_") for factor in factors.split()]
        result = {0: tensor}
        for position, (name, own) in enumerate(factors):
            needed = free + "".join(later for _, later in factors[position + 1 :])
            left = "".join(sorted(set(indices + own) & set(needed)))
            rule, indices = f"...{indices},...{own}->...{left}", left
            terms = (
                {mask | other: np.einsum(rule, partial, amplitude)}
                for mask, partial in result.items()
                for other, amplitude in self.fields[name].items()
                if not mask & other
            )
            result = add(*terms)
        return rearranged(indices, free, result)

    def vertex(self, label, tensor):
        """The n-point function of one operator. Leading axes of the tensor are kept."""
        indices, terms = OPERATORS[label]
        if len(indices) > len(self.legs) or (label in PARITY_ODD and self.legs.d != 3):
            return 0
        return sum(
            self.product(tensor, indices, factors).get(self.legs.all, 0) / denominator
            for denominator, factors in terms
        )


def tree_tensors(theory, T=1):
    """The 4d action on static fields, in which D_0 R = −gvss·A0 R and F_i0 = D_i A0."""
    squares = np.einsum("aus,but->stab", theory["gvss"], theory["gvss"])
    return {
        (1, 1): theory["lambda1"] / T**0.5,
        (2, 1): theory["mu"],
        (3, 1): theory["lambda3"] * T**0.5,
        (4, 1): np.eye(theory.scalars),
        (4, 2): np.eye(theory.vectors),
        (4, 3): np.eye(theory.vectors),
        (4, 4): theory["lambda4"] * T,
        (4, 5): (squares + squares.swapaxes(0, 1)) * T,
    } | {{5: (5, 2), 6: (6, 9)}[n]: tensor * T ** (n / 2 - 1) for n, tensor in theory.higher().items()}
