"""What each way of directing a two-lane road's traffic is taken to do, where the scenario does not say.

Appendix 26-B of the Highway Capacity Manual, 7th edition, has a base headway of 1.89 s, which it adjusts for
speed and we do not, and 2 s lost at each change. The signal takes both. The flagger takes the headway, but
loses no time, as in the dissertation. The pilot car's figures were measured in Kansas by Schrock, Patil and
Fitzsimmons.
"""

from typing import NamedTuple


class Control(NamedTuple):
    words: str
    headway_seconds: float  # between vehicles that leave a queue
    counts_trucks: bool  # whether that headway was measured in mixed traffic
    switch_seconds: float


CONTROLS = {
    "flagger": Control(words="flagger", headway_seconds=1.89, counts_trucks=False, switch_seconds=0.0),
    "signal": Control(words="signal", headway_seconds=1.89, counts_trucks=False, switch_seconds=2.0),
    "pilot-car": Control(words="pilot car", headway_seconds=3.3, counts_trucks=True, switch_seconds=6.0),
}
