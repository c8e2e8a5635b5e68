"""The words for whoever directs a two-lane road's traffic, in the replay and the figures."""

from typing import NamedTuple

from wzsim.scenario.checked import Scenario


class Words(NamedTuple):
    post: str  # where a queue starts
    release: str  # what sets it moving


_WORDS = {
    "flagger": Words(post="flagger", release="a flagger shows SLOW"),
    "signal": Words(post="signal", release="a signal turns green"),
    "pilot-car": Words(post="stop line", release="the pilot car sets off"),
}


def control_words(scenario: Scenario) -> Words:
    return _WORDS[scenario.work_zone.control]
