"""Where the vehicles of a replication were at each moment, for the replay and for figures."""
