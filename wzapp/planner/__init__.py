"""The planner: a form in place of a scenario file. It needs the `classroom` extra."""
