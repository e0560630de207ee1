"""Formulas and deterministic equations."""
