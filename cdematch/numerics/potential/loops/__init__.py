"""The one- and two-loop potential of a 3d theory, from its coupling tensors, on plain arrays."""
