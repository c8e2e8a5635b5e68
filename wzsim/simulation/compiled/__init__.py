"""The compiled engine: the built-in driver's same trips, worked out with no events."""
