"""A model from its tables: symmetries, fields, parameters and terms. `assembly` takes them in turn."""
