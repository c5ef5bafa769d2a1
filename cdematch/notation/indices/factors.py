"""Which simple factor a symbol such as T^a, sigma^a, f^abc or eps belongs to."""

from collections.abc import Iterable

from cdematch.notation.context.index_spaces import Algebra
from cdematch.notation.context.scope import Scope
from cdematch.notation.products.words import Atom, Index, MeaningError, Word, atoms


def algebras_of_symbols(word: Word, scope: Scope) -> dict[int, Algebra]:
    """By the symbol's place in the text. Its indices decide first, and then its neighbours."""
    written = list(atoms(word.items))
    symbols = [a for a in written if a.kind in ("T", "sigma", "eps", "f", "d", "delta") and not a.spatial]
    if not symbols:
        return {}
    owner = {index: atom for atom in written for index in atom.indices}
    options = {atom: _possible(atom, scope) for atom in symbols}
    links = [(a, b) for pair in word.pairs if not pair[0].is_spatial for a, b in (pair, pair[::-1])]

    def narrow(symbol: Atom, allowed: Iterable[Algebra]) -> None:
        options[symbol] = [a for a in options[symbol] if a in set(allowed)] or options[symbol]

    def spread() -> None:
        for own, other in links * len(symbols):
            if owner[own] in options:
                narrow(owner[own], options.get(owner[other]) or _algebras_of(other, owner[other]))

    spread()
    for symbol in symbols:
        if len(options[symbol]) > 1 and (symbol.kind in ("T", "sigma") or not symbol.indices):
            place = written.index(symbol)
            before, after = _nearest(written[:place][::-1]), _nearest(written[place + 1 :])
            narrow(symbol, before + after)
            narrow(symbol, [algebra for algebra in before if algebra in after])
    spread()
    for symbol, algebras in options.items():
        if len(algebras) != 1 and not (symbol.indices and symbol.kind in ("eps", "delta")):
            raise MeaningError(_undecided(symbol, algebras), symbol.at)
    return {symbol.at: algebras[0] for symbol, algebras in options.items() if len(algebras) == 1}


def _possible(atom: Atom, scope: Scope) -> list[Algebra]:
    assert atom.symbol
    algebras = [atom.symbol.algebra] if atom.symbol.algebra else list(scope.algebras.values())
    if atom.kind == "sigma":
        return [algebra for algebra in algebras if algebra.adjoint.dimension == 3]
    if atom.kind == "eps" and not atom.indices:
        return [algebra for algebra in algebras if algebra.has_pseudoreal_space]
    return algebras


def _algebras_of(index: Index, atom: Atom) -> list[Algebra]:
    """The factor of a written index of a field."""
    spaces = atom.field.spaces if atom.field else ()
    if len(spaces) == len(atom.indices):
        return [spaces[atom.indices.index(index)].algebra]
    return [space.algebra for space in spaces if space is space.algebra.adjoint]


def _nearest(neighbours: list[Atom]) -> list[Algebra]:
    fields = (atom.field for atom in neighbours if atom.field and len(atom.field.spaces) > len(atom.indices))
    return [space.algebra for field in list(fields)[:1] for space in field.spaces]


def _undecided(symbol: Atom, algebras: list[Algebra]) -> str:
    if not algebras:
        return f"the model has no factor that {symbol.kind} could belong to"
    choices = " or ".join(f"{symbol.kind}[{algebra.factor.name}]" for algebra in algebras)
    return f"say which factor this belongs to: {choices}"
