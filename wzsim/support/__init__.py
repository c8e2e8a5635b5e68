"""What every part needs and that knows nothing of roads: errors, files, the clock, compilation."""
