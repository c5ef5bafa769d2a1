"""What users get for one point: all steps together, the error budget, the warnings and the report."""
