"""Tables, matchings and models in Jupyter: Markdown with formulas, which every front end typesets.

Each term is a formula of its own, so that the browser can break a long value. Coefficients stand in no
grid: MathJax fits a formula into the width that its cell had while empty, and breaks it anywhere. Users' text
stands in code spans, where neither Markdown nor HTML nor mathematics is read.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from cdematch.fields import Content, Factor, Multiplet
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.model.field_theory import FieldTheory
from cdematch.output.formats.as_latex import TERMS_IN_A_LINE, LatexPrinter, section_title
from cdematch.output.listing import Coefficient, Listing, polynomial_of
from cdematch.output.notes import NOTHING, notes, title
from cdematch.output.printer import parameter_names
from cdematch.text.harmless import one_line, to_ascii

# Typesetting more would stall the browser.
MAX_FORMULAS = 2000
MAX_TERMS = 60


class _NotebookPrinter(LatexPrinter):
    brackets = "(", ")"  # a sum runs over several formulas

    def verbatim(self, text: str) -> str:
        """MathJax and KaTeX do not agree on escapes within text, so it has no character that needs one."""
        return rf"\text{{{re.sub(r'[^A-Za-z0-9 ()+,./:;=-]', ' ', to_ascii(text))}}}"


def _code(text: str) -> str:
    """Some front ends look for formulas first, so $ becomes its look-alike."""
    return f"`{one_line(text).translate(str.maketrans('`$', 'ˋ＄')) or ' '}`"


def _math(latex: str) -> str:
    """Markdown must find no cell border and no emphasis inside."""
    return "$" + latex.replace("|", r"\vert ").replace("*", r"\ast ").replace(r"\,", " ").strip() + "$"


def _grid(titles: list[str], rows: Iterable[list[str]]) -> list[str]:
    cells = ([cell.replace("|", "∣") for cell in row] for row in (titles, [":--"] * len(titles), *rows))
    return ["", *(f"| {' | '.join(row)} |" for row in cells), ""]


def _header(listing: Listing) -> list[str]:
    sentences = notes(listing, _NotebookPrinter(listing.symbols, listing.latex), _code, is_latex=True)
    items = (f"- {topic}: {sentence}" for topic, sentence in sentences.items())
    return [f"**{title(listing.settings)}**", "", *items]


def write(listing: Listing) -> str:
    printer = _NotebookPrinter(listing.symbols, listing.latex, listing.settings.heavy is not None)
    lines, sections = _header(listing), list(listing.sections(zeros=False))
    budget, unseen = MAX_FORMULAS, sum(len(section.rows) for section in sections)
    for section in sections:
        lines += ["", f"**{section_title(section)}**"]
        for row in section.rows:
            if budget > 0:
                lines += ["", _paragraph(row, printer)]
                budget -= lines[-1].count("$") // 2
                unseen -= 1
        lines += ["", f"{section.zeros}."] * bool(section.zeros)
        if budget <= 0 and unseen:
            lines += ["", f"*{unseen} more coefficients are not shown. Use `select` or `print`.*"]
            break
    return "\n".join([*lines, *["", NOTHING] * (not listing.rows), ""])


def _paragraph(row: Coefficient, printer: LatexPrinter) -> str:
    """Name and operator, and below them the equation: in one line if it is short, or else a line a group."""
    groups = printer.groups(polynomial_of(row))
    count = sum(map(len, groups))
    pieces = [(k > 0 and n == 0, piece) for k, group in enumerate(groups) for n, piece in enumerate(group)]
    value = "".join(
        ("<br>&emsp;&emsp;&emsp;" if starts_line and count > TERMS_IN_A_LINE else " ")
        + _math("{}" * piece.startswith(("+ ", "- ")) + piece)
        for starts_line, piece in pieces[:MAX_TERMS]
    )
    value += f" … *and {count - MAX_TERMS} more terms*" * (count > MAX_TERMS)
    heading = [_code(row.name)]
    if row.operator:
        heading += [_math(printer.operator(row)), *[_code(row.remark or "")] * bool(row.remark)]
    return f"{'&emsp;'.join(heading)}<br>&emsp;{_math(printer.coefficient(row) + ' =')}{value}"


def matching_markdown(lagrangian: Lagrangian3d) -> str:
    listing = Listing(lagrangian.settings, tuple(lagrangian.model.parameters.values()))
    hint = "`.table()` computes and shows the coefficients."
    return "\n".join([*_header(listing), "", hint, ""])


def model_markdown(model: FieldTheory) -> str:
    """Only what the model was given is shown, since finding the multiplets of bare tensors is work."""
    printer = _NotebookPrinter(parameter_names(model.parameters.values()), model.latex)
    lines = [f"**Model** {_code(model.name)}: {model.summary}"]
    if content := model.given_content:
        titles = ["Field", "Type", *(f"{_code(f.name)} {f.group or ''}" for f in content.factors)]
        lines += _grid(titles, islice(_multiplets(content, printer), MAX_FORMULAS // len(titles)))
        lines += ["A right-handed field is listed as its left-handed conjugate."] * bool(content.fermions)
    parameters = [_math(printer.expression(symbol)) for symbol in model.parameters.values()]
    lines += ["", f"Parameters: {', '.join(parameters[:MAX_FORMULAS]) or 'none'}"]
    if model.terms:
        lines += ["", "Potential and Yukawa terms:", "", *(f"- {_code(term)}" for term in model.terms)]
    return "\n".join([*lines, ""])


def _multiplets(content: Content, printer: LatexPrinter) -> Iterator[list[str]]:
    kinds = {"real": "real scalar", "complex": "complex scalar", "weyl": "left-handed fermion"}

    def cell(multiplet: Multiplet, k: int, factor: Factor) -> str:
        if factor.adjoint is None:
            return _math(printer.expression(multiplet.charges[k]))
        irrep = multiplet.representations[k]
        return f"{irrep.dimension} {list(irrep.labels or ()) or ''}" if irrep else "1"

    for multiplet in (*content.scalars, *content.fermions):
        cells = (cell(multiplet, k, factor) for k, factor in enumerate(content.factors))
        yield [_code(multiplet.name), kinds[multiplet.kind], *cells]
