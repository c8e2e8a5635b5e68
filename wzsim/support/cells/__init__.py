"""Dates and times as people spell them, in a table's cells and in a scenario's keys."""
