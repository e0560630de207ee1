"""The distribution of a period, from observations of it."""
