"""Incidence over time: the deterministic epidemic, and its expected start."""
