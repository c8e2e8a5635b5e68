"""Fitting a scenario to the queues that were seen at past closures."""
