"""The genetic algorithm of the dissertation's chapter 4."""
