"""The steps from a model to its effective theories. Each gives a plain value."""
