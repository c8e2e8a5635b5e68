"""Traffic count files turned into a weekly profile.

`pages` opens a file as a `sheet`, and `layouts` recognises it as a long table. `columns` and `rows` choose
from that, or ask, and `offers` tries each answer. `observations` puts the counts on one clock, `faults`
screens them, and `profile` averages.
"""
