"""Spreading independent tasks over cores and machines. Only this folder imports Ray."""
