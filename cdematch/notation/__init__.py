"""The index-free notation for Lagrangian terms and 3d operators. docs/notation.md has the grammar.

    scope = Scope(content, fermions={...}, parameters={...}, matrices={...})    # make one, and reuse it
    parse_lagrangian(text, scope) -> Expression     # scalars and fermions; an unknown name is a real parameter
    parse_operator(text, scope) -> Expression       # scalars, A0, F and D; an unknown name is an error
    operator_latex(text, scope) -> str              # the LaTeX alone, which is much quicker
    parse_scalar(text, parameters={}) -> sympy.Expr # "Nf", "nF - 1", "Yq/2"
    canonical_name("λ₁") == "lambda1";  check_name(name, "field" | "parameter") -> the canonical name
    latex_name("lambda_1") == r"\\lambda_{1}"

Scope
    Every multiplet of `content` is a field under its own name; a Weyl multiplet is a left-handed one.
    `fermions` maps a name to `Fermion(left=(...), right=(...))`, with one multiplet per generation, and hides
    those multiplets' own names. `right` holds the left-handed multiplets whose conjugates are the field, so their
    generators are −T* of the field's. A Dirac field has both; a Majorana field has the same multiplets in both.
    `parameters` maps a name to its value, such as Symbol("y", complex=True); any other name is Symbol(name).
    `matrices` maps a name to the rows of a matrix in generation space, with SymPy entries.

Expression
    .text, .latex, .terms, .parameters (the canonical names that it uses, matrices included)
    .components() -> {Monomial: Polynomial}, the nonzero coefficients of the sum of its terms

Term (invariant under every factor and Z_N; whether it is Hermitian, zero or renormalisable is not checked)
    .coefficient: Polynomial;  .source: the summand of the text that it came from
    .slots: tuple[Slot, ...], each with .kind ("scalar", "fermion", "A0", "F"), .owner (a Multiplet or Factor),
        .conjugated, .derivatives and .spatial;  .epsilons: the spatial ε's
    .evaluate(vectors) -> Number | Polynomial: without the coefficient, on one sparse vector {index: value} per
        slot, in the index of the coupling tensors; the slot applies its own embedding
    .components() -> {Monomial: Number}, without the coefficient, for a term without derivatives or gauge fields

Monomial(scalars, fermions, conjugated) is R_s R_t … ψ_I ψ_J, each tuple ascending; with ψ† if `conjugated`.
Bad text raises NotationError, a CdematchError that quotes the text.
"""
