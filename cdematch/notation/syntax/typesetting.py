"""LaTeX for a syntax tree. Only names pass from the text into it, and they are escaped."""

from cdematch.notation.context.identifiers import latex_name
from cdematch.notation.syntax import nodes

_SYMBOLS = {
    "sigma": r"\sigma",
    "eps": r"\epsilon",
    "delta": r"\delta",
    "gamma5": r"\gamma_{5}",
    "PL": "P_{L}",
    "PR": "P_{R}",
}
_SUPERSCRIPTS = {"dag": r"\dagger", "bar": r"\dagger", "conj": "*", "transpose": "T"}


def render(node: nodes.Node) -> str:
    match node:
        case nodes.Constant():
            return node.latex
        case nodes.FieldName():
            return _field(node, [])
        case nodes.Homonym():
            return render(node.meant)
        case nodes.Symbol(kind="matrix"):
            return latex_name(node.name)
        case nodes.Symbol():
            factor = [latex_name(node.algebra.factor.name)] if node.algebra else []
            return _scripts(
                _SYMBOLS.get(node.kind, node.kind), _indices(node.spatial) + factor, _indices(node.indices)
            )
        case nodes.Sum():
            parts = [
                ("- " if s.negative else "+ ") + (render(s.body) if s.body else r"\mathrm{h.c.}")
                for s in node.summands
            ]
            return " ".join(parts).removeprefix("+ ")
        case nodes.Product():
            return _product(node.factors)
        case nodes.Dot():
            return r" \cdot ".join(map(render, node.factors))
        case nodes.Commutator():
            pair = f"{render(node.left)}, {render(node.right)}"
            return f"[{pair}]" if node.sign < 0 else rf"\{{{pair}\}}"
        case nodes.Bracket():
            return f"({render(node.body)})"
        case nodes.Power():
            base = render(node.body)
            return _scripts(
                f"({base})" if isinstance(node.body, nodes.Trace | nodes.Call) else base,
                [],
                [str(node.exponent)],
            )
        case nodes.Modulus():
            return f"|{render(node.body)}|^{{{node.exponent}}}"
        case nodes.Accent():
            return _accent(node)
        case nodes.Derivative():
            index, order = _indices((node.index,) if node.index else ()), [str(node.order)] * (node.order > 1)
            symbol = _scripts("D" if node.covariant else r"\partial", index, order)
            return f"{symbol} {render(node.body)}"
        case nodes.Trace():
            name = node.representation
            label = (
                [f"[{','.join(map(str, name))}]"]
                if isinstance(name, tuple)
                else [r"\mathrm{adj}"] * (name == "adjoint")
            )
            return _scripts(r"\mathrm{tr}", label, []) + f"({render(node.body)})"
        case nodes.Call(name="sqrt"):
            return rf"\sqrt{{{_bare(node.body)}}}"
        case nodes.Call():
            return rf"\mathrm{{{node.name}}}({render(node.body)})"
        case nodes.Invariant():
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


def _bare(node: nodes.Node) -> str:
    return render(node.body if isinstance(node, nodes.Bracket) else node)


def _product(factors: list[nodes.Node]) -> str:
    parts: list[str] = []
    for previous, factor in zip([None, *factors], factors, strict=False):
        if isinstance(factor, nodes.Inverse):
            if isinstance(previous, nodes.Constant | nodes.Call | nodes.Power | nodes.Inverse):
                parts[-1] = rf"\frac{{{parts[-1]}}}{{{_bare(factor.body)}}}"
            else:
                parts[-1] += f"/{render(factor.body)}"
        else:
            text = render(factor)
            parts.append(r"\cdot " + text if parts and text.lstrip("{")[0] in "0123456789." else text)
    return " ".join(parts)


def _field(node: nodes.FieldName, accents: list[str]) -> str:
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


def _accent(node: nodes.Accent) -> str:
    accents: list[str] = []
    inner: nodes.Node | None = node
    while isinstance(inner, nodes.Accent | nodes.Bracket | nodes.Sum):
        if isinstance(inner, nodes.Sum):
            if len(inner.summands) > 1 or inner.summands[0].negative:
                break
            inner = inner.summands[0].body
        else:
            accents = [inner.kind, *accents] if isinstance(inner, nodes.Accent) else accents
            inner = inner.body
    if isinstance(inner, nodes.FieldName):
        return _field(inner, accents)
    if node.kind == "tilde":
        return rf"\widetilde{{{_bare(node.body)}}}"
    return _scripts(render(node.body), [], [_SUPERSCRIPTS[node.kind]])
