"""A network of the two-loop formulas, as a product of the model's coupling tensors with written indices."""

from collections.abc import Mapping

import sympy

from cdematch.model.couplings import POTENTIAL
from cdematch.output.formulas.equations import Symbol
from supertraces.two_loops.networks import Index, Network, Node

_LETTERS = {"S": "stuvwpqrmn", "V": "bcefhgijkl", "F": "IJKLNPQRST"}
_MEANING = "in tensor[...], the indices x and a are contracted with those vectors, and the others are summed"


def product(network: Network, vectors: Mapping[str, str]) -> tuple[sympy.Expr, Symbol]:
    """A factor and a product that together equal the network. `vectors` gives the letter of each field."""
    unused = {space: iter(letters) for space, letters in _LETTERS.items()}
    letters: dict[Index, str] = dict(vectors.items())
    factor, texts, formulas = sympy.S.One, [], []
    for node in network:
        for index, space in zip(node.indices, node.spaces, strict=True):
            if index not in letters:
                letters[index] = next(unused[space])
        number, name, latex, indices = _as_tensor(node)
        written = [letters[index] for index in indices]
        factor *= number
        texts.append(f"{name}[{','.join(written)}]")
        formulas.append(f"{latex}_{{{''.join(written)}}}")
    return factor, Symbol(" ".join(texts), r"\,".join(formulas), _MEANING)


def _as_tensor(node: Node) -> tuple[sympy.Expr, str, str, tuple[Index, ...]]:
    """The node over the model's tensor, the name of that as text and as LaTeX, and its indices."""
    if node.head == "H":
        name = POTENTIAL[len(node.indices) - 1]
        return sympy.S.One, name, r"\mu" if name == "mu" else r"\lambda", node.indices
    row, column, *rest = node.indices
    if node.head in ("m", "mc"):
        name, star = "Y" if rest else "M", "*" * (node.head == "mc")
        return sympy.S.One, name + star, name + "^*" * bool(star), (*rest, row, column)
    kinds = "v" + 2 * node.head[1].lower()
    factor = -sympy.I if node.head == "gF" else -sympy.S.One
    return factor, f"g{kinds}", rf"g^{{\mathrm{{{kinds}}}}}", (*rest, row, column)
