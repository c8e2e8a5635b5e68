"""The exact search: a shortest path through time with one resource, the work done.

A *floor* is a lower bound on a cost. A *label* is a partial schedule, as in any label-setting algorithm.
`table` holds a floor under the cost of every closure, `bounds` turns it into a floor under the cost of
finishing from any state, `forward_pass` extends partial schedules through time, and `search` repeats that
until the best schedule meets the bound. docs/explanation/search.md gives the argument.
"""
