"""LaTeX for a syntax tree. Only names pass from the text into it, and they are escaped."""

from cdematch.notation import syntax
from cdematch.notation.names import latex_name

_SYMBOLS = {
    "sigma": r"\sigma",
    "eps": r"\epsilon",
    "delta": r"\delta",
    "gamma5": r"\gamma_{5}",
    "PL": "P_{L}",
    "PR": "P_{R}",
}
_SUPERSCRIPTS = {"dag": r"\dagger", "bar": r"\dagger", "conj": "*", "transpose": "T"}


def render(node: syntax.Node) -> str:
    match node:
        case syntax.Constant():
            return node.latex
        case syntax.FieldName():
            return _field(node, [])
        case syntax.Symbol(kind="matrix"):
            return latex_name(node.name)
        case syntax.Symbol():
            factor = [latex_name(node.algebra.factor.name)] if node.algebra else []
            return _scripts(
                _SYMBOLS.get(node.kind, node.kind), _indices(node.spatial) + factor, _indices(node.indices)
            )
        case syntax.Sum():
            parts = [
                ("- " if s.negative else "+ ") + (render(s.body) if s.body else r"\mathrm{h.c.}")
                for s in node.summands
            ]
            return " ".join(parts).removeprefix("+ ")
        case syntax.Product():
            return _product(node.factors)
        case syntax.Dot():
            return rf"{render(node.left)} \cdot {render(node.right)}"
        case syntax.Commutator():
            pair = f"{render(node.left)}, {render(node.right)}"
            return f"[{pair}]" if node.sign < 0 else rf"\{{{pair}\}}"
        case syntax.Bracket():
            return f"({render(node.body)})"
        case syntax.Power():
            base = render(node.body)
            return _scripts(
                f"({base})" if isinstance(node.body, syntax.Trace | syntax.Call) else base,
                [],
                [str(node.exponent)],
            )
        case syntax.Modulus():
            return f"|{render(node.body)}|^{{{node.exponent}}}"
        case syntax.Accent():
            return _accent(node)
        case syntax.Derivative():
            index, order = _indices((node.index,) if node.index else ()), [str(node.order)] * (node.order > 1)
            symbol = _scripts("D" if node.covariant else r"\partial", index, order)
            return f"{symbol} {render(node.body)}"
        case syntax.Trace():
            name = node.representation
            label = (
                [f"[{','.join(map(str, name))}]"]
                if isinstance(name, tuple)
                else [r"\mathrm{adj}"] * (name == "adjoint")
            )
            return _scripts(r"\mathrm{tr}", label, []) + f"({render(node.body)})"
        case syntax.Call(name="sqrt"):
            return rf"\sqrt{{{_bare(node.body)}}}"
        case syntax.Call():
            return rf"\mathrm{{{node.name}}}({render(node.body)})"
        case syntax.Invariant():
            fields = r"\, ".join(map(render, node.fields))
            below = [str(node.choice)] * bool(node.choice) + ([render(node.onto)] if node.onto else [])
            return _scripts(rf"\langle {fields} \rangle", [",".join(below)] * bool(below), [])
    raise TypeError(node)


def _indices(names: tuple[str, ...]) -> list[str]:
    return [name if name == "0" else latex_name(name) for name in names]


def _scripts(base: str, lower: list[str], upper: list[str]) -> str:
    if not base.endswith((")", "]", "rangle")) and ((lower and "_" in base) or (upper and "^" in base)):
        # TeX drops the braces round a lone accent, and would then find two subscripts.
        base = "{" + "{}" * base.startswith((r"\tilde", r"\bar", r"\widetilde")) + base + "}"
    for mark, parts in (("_", lower), ("^", upper)):
        if parts:
            base += mark + "{" + "".join(p + " " * p.startswith("\\") for p in parts).rstrip() + "}"
    return base


def _bare(node: syntax.Node) -> str:
    return render(node.body if isinstance(node, syntax.Bracket) else node)


def _product(factors: list[syntax.Node]) -> str:
    parts: list[str] = []
    for previous, factor in zip([None, *factors], factors, strict=False):
        if isinstance(factor, syntax.Inverse):
            if isinstance(previous, syntax.Constant | syntax.Call | syntax.Power | syntax.Inverse):
                parts[-1] = rf"\frac{{{parts[-1]}}}{{{_bare(factor.body)}}}"
            else:
                parts[-1] += f"/{render(factor.body)}"
        else:
            text = render(factor)
            parts.append(r"\cdot " + text if parts and text.lstrip("{")[0] in "0123456789." else text)
    return " ".join(parts)


def _field(node: syntax.FieldName, accents: list[str]) -> str:
    field = node.field
    head, underscore, subscript = latex_name(field.name).partition("_")
    if head.count("{") != head.count("}"):
        head, underscore, subscript = head + underscore + subscript, "", ""
    upper = []
    for kind in ["tilde"] * (len(node.spatial) == 1) + accents:
        if kind == "tilde" or (kind == "bar" and field.kind == "fermion"):
            head = rf"\{kind}{{{head}}}"
        else:
            upper.append(_SUPERSCRIPTS[kind])
    lower = ["0"] if field.kind == "A0" else _indices(node.spatial)
    return _scripts(head + underscore + subscript, lower, _indices(node.indices) + upper)


def _accent(node: syntax.Accent) -> str:
    accents: list[str] = []
    inner: syntax.Node | None = node
    while isinstance(inner, syntax.Accent | syntax.Bracket | syntax.Sum):
        if isinstance(inner, syntax.Sum):
            if len(inner.summands) > 1 or inner.summands[0].negative:
                break
            inner = inner.summands[0].body
        else:
            accents = [inner.kind, *accents] if isinstance(inner, syntax.Accent) else accents
            inner = inner.body
    if isinstance(inner, syntax.FieldName):
        return _field(inner, accents)
    if node.kind == "tilde":
        return rf"\widetilde{{{_bare(node.body)}}}"
    return _scripts(render(node.body), [], [_SUPERSCRIPTS[node.kind]])
