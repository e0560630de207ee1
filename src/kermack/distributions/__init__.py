"""Periods and rates: one interface, one family a file."""
