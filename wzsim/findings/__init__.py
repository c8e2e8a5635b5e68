"""Every doubt and warning about a scenario or a result."""
