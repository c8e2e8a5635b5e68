"""The classroom: eight lessons, and a page for a scenario of one's own. It needs the `classroom` extra."""
