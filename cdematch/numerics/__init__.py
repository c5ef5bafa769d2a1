"""Floating-point functions made from a matching. They hold only plain data, so they can be pickled."""
