"""What an operator is: covariant monomials, their relations, and the bases. Knows no loop and no model."""
