"""The command `cdematch`. Help, the version and the list of models come without importing any algebra.

Even the standard library is imported inside `main`, so that Ctrl-C is caught from the start.
"""

import sys

__all__ = ["main"]

INTERRUPTED = 130  # what a shell reports for SIGINT


def main(argv: list[str] | tuple[str, ...] | None = None) -> int:
    try:
        from cdematch.cli.interrupts import plain_interrupts

        with plain_interrupts():
            from cdematch.cli.commands import exit_status

            return exit_status(sys.argv[1:] if argv is None else argv)
    except KeyboardInterrupt:
        if sys.stderr is not None:
            print("cdematch: interrupted", file=sys.stderr)
        return INTERRUPTED
