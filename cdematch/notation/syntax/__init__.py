"""From a text to its syntax tree, and from the tree to LaTeX."""
