"""Models by name or from files. `load` tells the formats apart."""
