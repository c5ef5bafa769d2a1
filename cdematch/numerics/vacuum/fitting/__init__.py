"""From measured values to the parameters."""
