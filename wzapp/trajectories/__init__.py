"""Where the vehicles of a replication were between their recorded times. The replay and a figure draw it."""
