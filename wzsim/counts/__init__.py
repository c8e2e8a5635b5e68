"""Traffic count files turned into a weekly profile.

`formats` opens a file as a `sheet`, `layouts` recognises it as a long table, `choice` picks the column and
the rows or asks, `observations` puts the counts on one clock, `faults` screens them, and `profile` averages.
"""
