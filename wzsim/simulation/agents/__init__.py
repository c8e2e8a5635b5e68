"""The SimPy engine: Mesa drivers, the highway that sends them, and the parts of the road they wait for."""
