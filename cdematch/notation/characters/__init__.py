"""From a text as it was typed or pasted to one spelling of it."""
