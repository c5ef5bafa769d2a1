"""The potential of the 3d theory, its loops, and the hard modes that it leaves out."""
