"""Users' text: files, formulas, their limits, and messages. Only the formulas need SymPy."""
