"""One loop about a minimum: self-energies, pole masses and G_F."""
