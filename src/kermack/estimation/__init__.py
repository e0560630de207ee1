"""Data in, estimates with intervals out."""
