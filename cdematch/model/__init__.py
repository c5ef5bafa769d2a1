"""Models: fields, coupling tensors, and the ways to write them down."""
