"""From a syntax tree to words: the sums multiplied out."""
