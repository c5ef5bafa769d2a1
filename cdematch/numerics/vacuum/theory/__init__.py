"""The model as arrays: its couplings, its masses on a background, and its symmetries."""
