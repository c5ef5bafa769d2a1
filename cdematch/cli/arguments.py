"""The commands and their options."""

import argparse
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NoReturn

from cdematch.cli.terminal import show
from cdematch.errors import CdematchError
from cdematch.output.file_types import FORMATS
from cdematch.text.messages import quoted, suggestion

_MAX_D = 100
_EXAMPLES = """examples:
  cdematch match sm                         the renormalised 3d Standard Model
  cdematch match sm --physical --fields H   the operators of the Higgs field alone, on shell
  cdematch match qcd --d d -o qcd.tex       QCD in any number of dimensions, as LaTeX
  cdematch models xsm > mine.toml           a model file to start from
"""


class UsageError(CdematchError):
    """The command line itself is wrong."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see '{self.prog} --help')")

    def print_help(self, file: object = None) -> None:
        show(self.format_help())


class _Version(argparse.Action):
    def __call__(self, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version

        show(f"cdematch {version('cdematch')}\n")
        sys.exit(0)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="cdematch",
        description="One-loop matching at high temperature: the 3d effective theory through dimension six.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # or each new option would break someone's abbreviation
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}."
        return commands.add_parser(name, help=summary, description=description, allow_abbrev=False)

    _match(command("match", "print the Wilson coefficients of a model"))
    models = command("models", "list the built-in models, or print the file of one")
    models.add_argument("name", nargs="?", metavar="NAME", help="a built-in model")
    _output(models)
    _formula(command("formula", "print the formula of an operator, for any model"))
    saved = command("show", "print a table that was saved as JSON")
    saved.add_argument("file", metavar="FILE", help="from 'cdematch match MODEL -o FILE.json'")
    _table(saved)
    options, unknown = parser.parse_known_args(_respelled(argv) or ["--help"])
    if unknown:
        chosen = commands.choices[options.command]
        known = re.findall(r"--[a-z-]+", chosen.format_usage())
        hint = suggestion(unknown[0].lstrip("-"), (name[2:] for name in known)).replace(" '", " '--")
        chosen.error(f"unrecognized argument {quoted(unknown[0])}{hint * unknown[0].startswith('--')}")
    return options


def _respelled(argv: Sequence[str]) -> list[str]:
    """argparse would take the -1/2 of `--xi -1/2` for an option; and `formula 6.9` is `formula 6 9`."""
    words: list[str] = []
    for word in argv:
        if words[-1:] in (["--xi"], ["--d"]) and re.match(r"-[0-9.]", word):
            words[-1] += f"={word}"
        elif words == ["formula"] and (label := re.fullmatch(r"\(?([0-9]+)[.,] ?([0-9]+)\)?", word)):
            words += label.groups()
        else:
            words.append(word)
    return words


def _match(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help="a built-in name, a model file, or a file saved by DRalgo"
    )
    group = parser.add_argument_group("theory")
    _physics(group.add_argument)
    group.add_argument(
        "--unrenormalized",
        "--unrenormalised",
        action="store_true",
        help="keep the poles and the kinetic terms; by default the result is in MS-bar, for canonical fields",
    )
    group.add_argument(
        "--d",
        type=_d,
        default=Fraction(3),
        help="spatial dimensions: a number, or d; unrenormalised unless 3",
    )
    group.add_argument(
        "--xi", type=_xi, help="gauge parameter: a number, landau or feynman (default: general)"
    )
    group.add_argument("--basis", metavar="FILE", help="a file with your own operators")
    group.add_argument(
        "--redefinition", action="store_true", help="print the field redefinition behind --physical instead"
    )
    _table(parser)


def _formula(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("n", metavar="N", type=_whole, help="the dimension of the operator O^(N,K)")
    parser.add_argument("k", metavar="K", type=_whole, help="its number within that dimension")
    _physics(parser.add_argument)
    parser.add_argument("--loops", choices=("bosonic", "fermionic"), help="only the share of these loops")
    _output(parser, ("text", "latex"))


def _physics(add: Callable[..., object]) -> None:
    add("--physical", action="store_true", help="remove the redundant operators by field redefinitions")
    add(
        "--mass-order",
        type=_whole,
        default=0,
        metavar="N",
        help="further powers of masses to keep (default: 0)",
    )


def _table(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "selection", "Lists have commas. A coefficient must meet every condition."
    )
    for option, kind, metavar, meaning in (
        ("--operators", _operators, "LIST", "labels or names, such as 6.9,6.4 or H6"),
        ("--dimensions", _dimensions, "LIST", "such as 6 or 5,6 or 0-4"),
        ("--fields", _words, "LIST", "operators of these fields alone, such as H,W"),
        ("--involving", _words, "LIST", "operators with at least one of these fields"),
    ):
        group.add_argument(option, type=kind, action="extend", metavar=metavar, help=meaning)
    add = _output(parser, FORMATS)
    add("--insert-integrals", action="store_true", help="write out the master integrals Zb and Zf")
    add("--zeros", action="store_true", help="list the coefficients that vanish, in text and LaTeX too")


def _output(parser: argparse.ArgumentParser, formats: Sequence[str] = ()) -> Callable[..., object]:
    group = parser.add_argument_group("output")
    if formats:
        group.add_argument("--format", choices=formats, help="default: by the suffix of -o, or else text")
    group.add_argument("-o", "--output", metavar="FILE", help="write to this file, whole or not at all")
    return group.add_argument


def _whole(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,3}", text):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a whole number from 0 to 999")
    return int(text)


def _number(text: str, words: Mapping[str, Fraction | None]) -> Fraction | None:
    """An exact number, or the meaning of a word; None stands for the symbol."""
    text = text.strip().lower().replace("−", "-")
    if text in words:
        return words[text]
    if not re.fullmatch(
        r"[-+]?(\d{1,30}/0*[1-9]\d{0,30}|(\d{1,30}\.?\d{0,30}|\.\d{1,30})(e[-+]?\d\d?)?)", text
    ):
        raise argparse.ArgumentTypeError(
            f"{quoted(text)} is neither a number, such as 2, 0.5 or 1/3, nor {' or '.join(words)}"
        )
    return Fraction(text)


def _d(text: str) -> Fraction | None:
    value = _number(text, {"d": None})
    if value is not None and not 0 < value <= _MAX_D:
        raise argparse.ArgumentTypeError(
            f"the number of spatial dimensions must be above 0, and {_MAX_D} at most"
        )
    return value


def _xi(text: str) -> Fraction | None:
    return _number(text.replace("ξ", "xi"), {"xi": None, "landau": Fraction(0), "feynman": Fraction(1)})


def _words(text: str) -> list[str]:
    if not (words := text.replace(",", " ").split()):
        raise argparse.ArgumentTypeError("the list is empty")
    return words


def _operators(text: str) -> list[tuple[int, int] | str]:
    """A label is 6.9, and also (6,9) or 6,9 as in the output."""
    words = _words(re.sub(r"\(?(?<![\w.])(\d{1,3}) *, *(\d{1,3})(?![\w.])\)?", r" \1.\2 ", text))
    labels = (re.fullmatch(r"(\d{1,3})\.(\d{1,3})", word) for word in words)
    if number := next(filter(str.isdigit, words), None):
        raise argparse.ArgumentTypeError(
            f"{quoted(number)} is no label such as 6.9; did you mean --dimensions?"
        )
    return [
        (int(label[1]), int(label[2])) if label else word for word, label in zip(words, labels, strict=True)
    ]


def _dimensions(text: str) -> list[int]:
    dimensions: list[int] = []
    for word in _words(text):
        first, dash, last = word.partition("-")
        if not (span := range(_whole(first or word), _whole(last if dash else first) + 1)):
            raise argparse.ArgumentTypeError(f"{quoted(word)} runs backwards")
        dimensions += span
    return dimensions
