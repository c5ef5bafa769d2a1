"""cdematch ships with the packages `operators` and `supertraces`, whose names a user's files may have too."""

from importlib.util import find_spec
from os.path import dirname, exists, join, realpath


def check_sibling_packages() -> None:
    """Raise if Python would import something else under those names. Nothing of the user's is run."""
    for name in ("operators", "supertraces"):
        ours = join(dirname(dirname(realpath(__file__))), name, "__init__.py")
        spec = find_spec(name)
        if spec and spec.origin and realpath(spec.origin) != ours and exists(ours):
            raise ImportError(
                f"{spec.origin} shadows the package `{name}`, which is part of cdematch: rename it"
            )
