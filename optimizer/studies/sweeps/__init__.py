"""The optimum at each value of some scenario keys."""
