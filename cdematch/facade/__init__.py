"""What users hold: documentation and delegation, and no physics."""
