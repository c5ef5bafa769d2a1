"""The 4d theory. `field_theory` is the value, and `couplings` its tensors, which `validation` checks.

observables   what a model names as measurable
from_arrays   tensors that a user gives
building/     tensors from symmetries, fields and written terms
discovery/    the other way: symmetries and fields from tensors
reading/      model files, and DRalgo's
writing/      any model as a model file
"""
