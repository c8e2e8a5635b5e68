"""The classroom: the lessons, and a page for a scenario of one's own. It needs the `classroom` extra."""
