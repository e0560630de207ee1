"""Exact simulation of agents who move over a network of places."""
