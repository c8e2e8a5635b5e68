"""Searches along a corridor, where what a closure costs depends on where the crew is."""
