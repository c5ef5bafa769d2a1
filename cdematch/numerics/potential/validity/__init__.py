"""The size of the higher operators, as a test of the high-temperature expansion."""
