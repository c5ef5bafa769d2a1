"""Formulas evaluated on a model: traces of its matrices, on given vectors of fields."""
