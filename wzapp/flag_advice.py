"""Advice about the command line's flags. It belongs to the terminal: a report's reader has no use for it."""

import re

# Only these, so that a user's own name with two hyphens in it is not taken for advice.
_FLAGS = """
    absent-is-zero arrivals browser column contractor-sheet date-order diversion engine fit-capacity fitness
    from generations init json method objective other-roads out population port queue-speed rate ray-address
    rental replications report runs seed series set sheet stamps strict sum time-limit timezone trips units
    vary where within workers
"""
_FLAG = rf"(?<!\S)--(?:{'|'.join(_FLAGS.split())})(?![\w-])"
_SENTENCE_BREAK = re.compile(r"(?<=\.) (?=[A-Z]|--)")


def without_flag_advice(text: str) -> str:
    """The text less each sentence that names a flag, or less a last clause such as ", or add --rate"."""
    text = re.sub(rf", or add {_FLAG}", "", text)
    return " ".join(each for each in _SENTENCE_BREAK.split(text) if not re.search(_FLAG, each))
