"""The numbers and scales that users give, read and checked once."""
