"""Estimates from an epidemic that has ended."""
