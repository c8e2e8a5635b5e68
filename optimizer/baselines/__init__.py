"""Plans to set the optimum against: the usual plan, and the dissertation's sequential method."""
