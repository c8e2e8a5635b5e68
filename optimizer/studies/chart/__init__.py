"""The lane closure chart: when, and for how long, lanes may be closed."""
