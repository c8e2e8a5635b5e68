"""The rules of traffic, one to a module.

A rule has `advance`, which adds a stretch of time to an `Impact`. Beside it stands its `floor`: a cost that
the stretch cannot fall below, and that is quick to find. The searches' proofs rest on those floors, and on
one premise: a longer inherited queue never makes a closure cheaper.
"""
