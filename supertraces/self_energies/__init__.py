"""One-loop self-energies about a constant background, in any dimension. `diagrams` is the way in."""
