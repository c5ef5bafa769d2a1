"""Simple Lie algebras, their representations and their invariant tensors."""

from cdematch.groups.group import Group
from cdematch.groups.invariants import count_invariants, invariant_tensors
from cdematch.groups.representation import Representation
from cdematch.groups.simple import SimpleGroup, factors_of

__all__ = ["Group", "Representation", "SimpleGroup", "count_invariants", "factors_of", "invariant_tensors"]
