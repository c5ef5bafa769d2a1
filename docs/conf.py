"""The manual as a site: `sphinx-build -W docs build/manual`. It needs no network, to build or to read."""

import re

from cdematch.version import VERSION

project = "cdematch"
author = "The cdematch developers"
copyright = f"2026, {author}"
release = VERSION

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # or --flag would get a dash
highlight_language = "text"

html_theme = "furo"
html_title = f"cdematch {VERSION}"
html_static_path = ["_static"]
html_css_files = ["formulas.css"]

default_role = "code"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_default_options = {"members": True, "inherited-members": "tuple, Sequence, Function, BaseException"}


def as_plain_text(app, kind, name, value, options, lines):
    """Docstrings are plain text with `code` and doctests, so a *, a | or a last _ in them is no markup."""
    is_example = False
    for k, line in enumerate(lines):
        is_example = line.startswith(">>>") or (is_example and bool(line))
        if not is_example:
            lines[k] = re.sub(r"(`[^`]*`)|([*|]|_\b)", lambda found: found[1] or rf"\{found[2]}", line)


def is_bare_field(app, kind, name, value, is_skipped, options):
    """A named tuple explains its fields in its own docstring. Theirs is only "Alias for field number 0"."""
    return is_skipped or (value.__doc__ or "").startswith("Alias for field number")


def setup(app):
    app.connect("autodoc-process-docstring", as_plain_text)
    app.connect("autodoc-skip-member", is_bare_field)
