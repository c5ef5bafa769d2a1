"""Reading the command line, and running its command.

A command is a module with a SUMMARY, `add_options(parser)` and `run(options, report)`, which returns the text
for standard output or -o. It imports the algebra inside `run`, so that help comes at once.
"""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from cdematch.cli import (
    formula_command,
    match_command,
    models_command,
    scan_command,
    show_command,
    terminal,
    transitions_command,
    vacuum_command,
)
from cdematch.cli.arguments import InputFile, UsageError
from cdematch.errors import CdematchError
from cdematch.output.file_types import format_of
from cdematch.text import saving
from cdematch.text.messages import quoted, suggestion
from cdematch.text.reporting import progress, tell
from cdematch.version import VERSION

FAILED, MISUSED, PIPE_CLOSED = 1, 2, 141  # The last is what a shell reports for SIGPIPE.

_COMMANDS = {
    "match": match_command,
    "vacuum": vacuum_command,
    "transitions": transitions_command,
    "scan": scan_command,
    "models": models_command,
    "formula": formula_command,
    "show": show_command,
}
_EXAMPLES = """examples:
  cdematch match sm                             the renormalised 3d Standard Model
  cdematch match sm --physical --fields H       the operators of the Higgs field alone, on shell
  cdematch match qcd --d d -o qcd.tex           QCD in any number of dimensions, as LaTeX
  cdematch vacuum xsm --at masses               the MS-bar parameters from measured masses
  cdematch transitions xsm --at example         a phase transition with its errors
  cdematch transitions xsm --at masses --best   the best that there is, up to the waves
  cdematch models xsm > mine.toml               a model file to start from
"""


def exit_status(argv: Sequence[str]) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            _run(_parse(argv))
    except CdematchError as error:
        tell(f"error: {error}")
        return MISUSED if isinstance(error, UsageError) else FAILED
    except MemoryError:
        tell("error: out of memory; try fewer operators at a time, with --dimensions or --operators")
        return FAILED
    except BrokenPipeError:
        return PIPE_CLOSED
    return 0


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    tell(f"warning: {' '.join(str(message).split())}")


def _run(options: argparse.Namespace) -> None:
    if options.output == "-":
        options.output = None
    if options.output is not None:
        _check_output(options)
    if "format" in options:
        options.format = options.format or format_of(options.output or "")
    with progress() as report:
        text = _COMMANDS[options.command].run(options, report)
    if options.output is None:
        terminal.show(text)
    else:
        saving.save(options.output, text)


def _check_output(options: argparse.Namespace) -> None:
    saving.check_writable(options.output)
    for source in vars(options).values():
        if isinstance(source, InputFile):
            paths = [os.path.expanduser(path) for path in (source, options.output)]
            if all(map(os.path.isfile, paths)) and os.path.samefile(*paths):
                raise UsageError(f"-o would overwrite the input {quoted(source, 300)}")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see '{self.prog} --help')")

    def print_help(self, file: object = None) -> None:
        terminal.show(self.format_help())


class _Version(argparse.Action):
    def __call__(self, *_: object, **__: object) -> NoReturn:
        terminal.show(f"cdematch {VERSION}\n")
        sys.exit(0)


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="cdematch",
        description="Matching at high temperature: the 3d effective theory through dimension six.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # or each new option would break someone's abbreviation
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        summary = module.SUMMARY
        description = f"{summary[0].upper()}{summary[1:]}."
        module.add_options(
            commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        )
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
