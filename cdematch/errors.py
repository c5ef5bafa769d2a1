"""The errors and warnings that cdematch raises."""


class CdematchError(Exception):
    """Base of every error raised for bad input."""


class ModelError(CdematchError):
    """A model, or the text that describes it, is not valid."""


class BasisError(CdematchError):
    """An operator basis cannot reproduce the matching."""


class CdematchWarning(UserWarning):
    """The input is allowed, but may not be what was meant."""
