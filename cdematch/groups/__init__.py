"""Simple Lie algebras and their representations."""
