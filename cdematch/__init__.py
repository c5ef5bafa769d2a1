"""One-loop functional matching at high temperature."""
