"""The command `cdematch`. Help, the version and the list of models come without importing any algebra.

Even the standard library is imported inside `main`, so that Ctrl-C is caught from the start.
"""

import sys

__all__ = ["main"]

INTERRUPTED = 130  # what a shell reports for SIGINT


def main(argv: list[str] | tuple[str, ...] | None = None) -> int:
    try:
        from cdematch.cli.interrupts import plain_interrupts

        if argv is None:
            _collect_rarely()
            _keep_to_one_thread()
        with plain_interrupts():
            from cdematch.cli.commands import exit_status

            return exit_status(sys.argv[1:] if argv is None else argv)
    except KeyboardInterrupt:
        if sys.stderr is not None:
            print("cdematch: interrupted", file=sys.stderr)
        return INTERRUPTED


def _collect_rarely() -> None:
    """The process is ours, and makes few cycles. Looking for them would take a tenth of the time."""
    import atexit
    import gc

    gc.set_threshold(50_000, 20, 100)
    atexit.register(gc.freeze)


def _keep_to_one_thread() -> None:
    import os

    from cdematch.threads import ONE_THREAD

    if os.environ.keys().isdisjoint(ONE_THREAD):
        os.environ |= ONE_THREAD
