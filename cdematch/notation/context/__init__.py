"""What a text is read against: the spelling of names, a model's fields, and the spaces of their indices."""
