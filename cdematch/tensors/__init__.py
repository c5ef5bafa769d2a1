"""Sparse exact tensors, the operations that build a tensor basis, and the projection onto one."""
