"""Exact stochastic simulation: plain functions over compiled kernels."""
