"""The deterministic model: a point queue, equilibrium diversion, and two-lane alternation."""
