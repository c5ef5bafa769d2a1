"""The command `cdematch`. Help, the version and the list of models come without importing any algebra."""

import sys
import warnings
from collections.abc import Sequence

from cdematch.cli import commands
from cdematch.cli.arguments import UsageError
from cdematch.cli.terminal import tell
from cdematch.errors import CdematchError

__all__ = ["main"]

# The last two are what a shell reports for SIGINT and SIGPIPE.
FAILED, MISUSED, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell(
                f"warning: {' '.join(str(message).split())}"
            )
            commands.run(sys.argv[1:] if argv is None else argv)
    except CdematchError as error:
        tell(f"error: {error}")
        return MISUSED if isinstance(error, UsageError) else FAILED
    except MemoryError:
        tell("error: out of memory; try fewer operators at a time, with --dimensions or --operators")
        return FAILED
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    return 0
