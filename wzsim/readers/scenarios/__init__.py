"""A scenario from a TOML file, with its overrides and the count files that it names."""
