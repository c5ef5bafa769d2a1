"""The tensor route: hot QCD in the basis of arXiv:2605.15176, section 3.2, with its group tensors by hand."""

import sympy

import cdematch as cm

model = cm.load_model("qcd")

# Traces of adjoint generators.
T = -sympy.I * model.tensor("gvvv") / model.parameters["gs"]
X2 = cm.contract("aij,bji->ab", T, T)
X3 = cm.contract("aij,bjk,cki->abc", T, T, T)
X4 = cm.contract("aij,bjk,ckl,dli->abcd", T, T, T, T)
X6 = cm.contract("aij,bjk,ckl,dlm,emn,fni->abcdef", T, T, T, T, T, T)

four = [
    cm.symmetrize(X, (0, 1), (2, 3))
    for X in (X4, cm.contract("acbd->abcd", X4), cm.contract("ab,cd->abcd", X2, X2))
]
six = [cm.symmetrize(X6), cm.symmetrize(cm.contract("abcd,ef->abcdef", X4, X2))]

structures = {
    (6, 1): {"F3": X3},
    (6, 3): dict(zip(["A2F2_1", "A2F2_2", "A2F2_3"], four, strict=True)),
    (6, 8): dict(zip(["D2A4_1", "D2A4_2", "D2A4_3"], four, strict=True)),
    (6, 12): dict(zip(["A6_1", "A6_2"], six, strict=True)),
    (6, 13): {"D2F2": X2},
    (6, 16): {"D2A2F": X3},
    (6, 17): {"D4A2": X2},
}
alpha = {name: sympy.Symbol(f"alpha_{name}") for group in structures.values() for name in group}
tensors = {label: sum(alpha[name] * X for name, X in group.items()) for label, group in structures.items()}

if __name__ == "__main__":
    for unknown, value in cm.match(model).solve(tensors, alpha.values()).items():
        print(unknown, "=", sympy.collect(value, [cm.Zb(3), cm.Zf(3)], sympy.factor))
