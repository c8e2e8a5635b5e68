"""Searches for the best schedule under random traffic."""
