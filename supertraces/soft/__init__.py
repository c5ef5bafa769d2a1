"""From a 3d theory of scalars and gauge fields to the theory without its heavy scalars, for every model.

A0 is one more heavy scalar here. `counting` says which terms are kept, and `lagrangian` is the way in.
"""
