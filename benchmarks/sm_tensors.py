"""The paper's own benchmark: the basis of appendix A of arXiv:2605.15176 as hand-made tensors, and `solve`.

The hypercharges are the physical ones. Each operator's structures are written as contractions, in the order
of its tensor's indices, and then given its symmetry.
"""

import sympy

import cdematch as cm


def invariant_tensors(model: cm.Model) -> dict[str, cm.Tensor]:
    """The building blocks, on the 12 gauge fields G, W, B and the 4 real scalars."""
    gs, gw, gY = (model.parameters[name] for name in ("gs", "gw", "gY"))
    blocks = {"G": range(8), "W": range(8, 11)}
    known = {name: cm.Tensor({(a, a): 1 for a in block}, (12, 12)) for name, block in blocks.items()}
    known["b"] = cm.Tensor({11: 1}, (12,))
    known["B"] = cm.contract("a,b->ab", known["b"], known["b"])
    known["f"] = cm.contract("ae,ebc->abc", known["G"], model.tensor("gvvv")) / gs
    known["eps"] = cm.contract("ae,ebc->abc", known["W"], model.tensor("gvvv")) / gw
    gell_mann = cm.Tensor([*cm.Group("SU(3)").generators(3), *[sympy.zeros(3)] * 4])
    known["d"] = 4 * cm.symmetrize(cm.contract("aij,bjk,cki->abc", gell_mann, gell_mann, gell_mann))
    known["X"] = cm.contract("aij,cjk,bkl,dli->abcd", *[known["f"]] * 4)
    # The real and imaginary parts of H†H and of H†σH, as bilinears in the real scalars.
    known["re"] = cm.Tensor(sympy.eye(4)) / 2
    known["im"] = -cm.contract("a,ast->st", known["b"], model.tensor("gvss")) / gY
    known["ims"] = -cm.contract("ab,bst->sta", known["W"], model.tensor("gvss")) / gw
    known["res"] = -2 * cm.contract("su,uta->sta", known["im"], known["ims"])
    return known


_PAIRS = [f"{x}_ab {y}_cd" for x in "BWG" for y in "BWG"]
_CROSSED = [
    "W_ac W_bd",
    "G_ac G_bd",
    "B_ac W_bd",
    "B_ac G_bd",
    "W_ac G_bd",
    "X_abcd",
    "d_acd b_b",
    "d_abc b_d",
]
_BILINEAR = ["re_st B_ab", "re_st W_ab", "re_st G_ab", "res_sta b_b"]
_CURRENTS = [
    *(f"{part}_st {x}_ab" for part in ("re", "im") for x in "BWG"),
    *(f"{part}_{rest}" for part in ("res", "ims") for rest in ("ste eps_eab", "sta b_b", "stb b_a")),
]
STRUCTURES = {
    (6, 1): ["eps_abc", "f_abc"],
    (6, 2): _BILINEAR,
    (6, 3): _PAIRS + _CROSSED,
    (6, 4): ["re_su re_tv", "re_su im_tv", "im_su im_tv", "re_st re_uv"],
    (6, 5): _BILINEAR,
    (6, 6): _CURRENTS,
    (6, 7): _BILINEAR,
    (6, 8): _PAIRS + _CROSSED,
    (6, 9): ["re_st re_uv re_wx"],
    (6, 10): [*(f"{term} re_uv" for term in _BILINEAR), "res_sta res_uvb"],
    (6, 11): [
        *(f"re_st {x}_ab {y}_cd" for x, y in ("BB", "BW", "WW", "GB", "GW", "GG")),
        *(f"res_sta b_b {x}_cd" for x in "BWG"),
        "re_st d_abc b_d",
        "res_sta d_bcd",
    ],
    (6, 12): [
        *(f"{x}_ab {y}_cd {z}_ef" for x, y, z in "BBB BBW BWW WWW GBB GBW GWW GGB GGW GGG".split()),
        *(f"d_abc b_d {x}_ef" for x in "BWG"),
        "d_abc d_def",
    ],
    (6, 13): ["B_ab", "W_ab", "G_ab"],
    (6, 14): ["ims_sta", "im_st b_a"],
    (6, 15): ["re_st"],
    (6, 16): ["eps_abc", "f_abc", "W_ab b_c", "G_ab b_c"],
    (6, 17): ["B_ab", "W_ab", "G_ab"],
    (6, 18): [
        *(term.replace("x", x) for x in "WG" for term in ("b_a x_bc", "b_b x_ac", "b_c x_ab")),
        *("B_ab b_c", "eps_abc", "f_abc", "d_abc"),
    ],
    (6, 19): _CURRENTS,
    (6, 20): [
        *(f"{x}_ab {y}_cd" for x, y in ("BW", "WB", "WW", "BG", "GB", "GG", "WG", "GW")),
        *("b_a eps_bcd", "b_a f_bcd", "d_abd b_c"),
    ],
}


def solve_standard_model() -> dict[sympy.Expr, sympy.Expr]:
    model = cm.load_model("sm")
    matching, known = cm.match(model), invariant_tensors(model)
    tensors, unknowns = {}, []
    for label, structures in STRUCTURES.items():
        terms = []
        for k, structure in enumerate(structures, 1):
            names, indices = zip(*(factor.split("_") for factor in structure.split()), strict=True)
            letters = "".join(indices)
            free = sorted((x for x in letters if letters.count(x) == 1), key=lambda x: (x < "s", x))
            unknowns.append(sympy.Symbol(f"alpha_{label[1]}_{k}"))
            terms.append(
                unknowns[-1] * cm.contract(f"{','.join(indices)}->{''.join(free)}", *map(known.get, names))
            )
        tensors[label] = matching.symmetrize(label, sum(terms))
    return matching.solve(tensors, unknowns)


if __name__ == "__main__":
    for unknown, value in solve_standard_model().items():
        print(unknown, "=", value)
