"""Diseases, populations and controls, as frozen and validated data."""
