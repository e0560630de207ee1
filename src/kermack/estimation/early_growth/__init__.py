"""The growth rate in a window, and the R that it implies."""
