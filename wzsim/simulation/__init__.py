"""Vehicle-by-vehicle simulation: SimPy with Mesa drivers, and a compiled twin for the built-in driver."""
