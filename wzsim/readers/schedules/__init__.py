"""A schedule from a table, a WZDx feed, a calendar or JSON."""
