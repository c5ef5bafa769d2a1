"""From the rate of bubbles to percolation, reheating and the gravitational waves of today."""
