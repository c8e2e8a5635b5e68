"""Messages about keys and flags, reworded for someone who sees only the form."""

import re

from wzapp.other_roads import QUESTION
from wzapp.planner.fields import FIELDS, field_for
from wzsim.counts.questions import Question

USE_STANDARD = "Use the standard conventions"
_GAPS = "“Flows for hours that were not counted”"
_READING = "under “How the file is read”"
_PHRASES = {
    r"give their flows beside counts in \[.*?], as .*?]": f"give their flows under {_GAPS}",
    r"give their flows as [\w\[\]]+\.\w+\.volumes": f"give their flows under {_GAPS}",
    r"Use --where, not --sum": "Choose one of them in place of adding them together",
    r'set limits\.holidays = "US"': "type US under limits.holidays",
    r"(set )?drivers\.patience, such as .* in a city\.": f"answer “{QUESTION}”",
    r'set conventions = "standard"': f"press “{USE_STANDARD}”",
    r'Set conventions = "standard"': f"Press “{USE_STANDARD}”",
    r"or leave it out to have": "or clear it to have",
    r"as in \[45, 30]": "as in 45, 30",
    r'with direction = "opposing"': "for the opposing direction",
    r'(needs|Set) closure = "crossover"': r"\1 “Kind of closure: Crossover”",
    r"stages\[(\d+)]\.mileposts(?!\[)": r"the posts of stage \1",
    r'is "opposing", but mainline\.opposing_traffic is missing\. Give it': "is opposing, but no stage or "
    "crossover lies in that direction. Add one, or change this",
    r"Leave out --rate": f"Untick the box {_READING}",
    r"their flows from [\w\[\]]+\.\w+\.volumes": "the flows that were typed in",
    r"[\w\[\]]+\.\w+\.volumes was not used": "The flows that were typed in were not used",
    r"(add --rate|set rate = true beside counts)": f"say so {_READING}",
    r"choose one with column or where|Name it with --column": f"name the column {_READING}",
    r"Check that column names": "Check that the column that was read is",
    r"[\w\[\]]+\.\w*traffic\.counts: the": "The",
    r'(Set mainline\.)?layout = "two-lane"': "Choose a two-lane road",
    r'--(column|stamps|date-order|timezone)(?: ("[^"]*"|start|end|[dmy]{3}|\w+/[\w/]+|ZONE))?': "",
}
_NAMES = {
    "project.mileposts": "the posts",
    "costs.night_hours": "the night hours",
    "drivers.patience": "patience",
    "costs.lane_rental": "the lane rental",
}
_LAST_PARTS = {key.rpartition(".")[2]: each for key, each in FIELDS.items() if "[" not in key}
_KEY = re.compile(r"(?<![\w'./-])[a-z_]+(?:\[\d+])?(?:[._][a-z_2]+)+(?![\w'])")
_LIMITS = re.compile(r"(?:(?<=only one of )|(?<=these limits: ))\w+(?:, \w+)*")
_UNLIKELY = re.compile(r"(\S+) is ([\d.]+), which is very unlikely:.*")
_ASKED = {
    "column": "Which column holds the traffic that meets the closure? Choose several to add lanes together.",
    "where": "Which rows hold the traffic that meets the closure? Add them up only if all run one way.",
    "sheet": "Which sheet holds the count?",
    "date_order": "In which order are the dates written?",
}


def in_form_words(message: str) -> str:
    """With each key's label in its place."""
    message = _UNLIKELY.sub(_in_percent, message)
    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words or _flag, message)
    message = _LIMITS.sub(lambda listed: re.sub(r"\w+", r"limits.\g<0>", listed[0]), message)
    return _KEY.sub(_label, message)


def _in_percent(match: re.Match[str]) -> str:
    """The form takes a share as a percentage, so advice on how a file writes it would mislead."""
    found = field_for(match[1])
    if not found or found.measure.scale != 100:
        return match[0]
    return f"{match[1]} is {float(match[2]) * 100:g}%, which is very unlikely. Check it."


def _flag(match: re.Match[str]) -> str:
    option = FIELDS[f"traffic.reading.{match[1].replace('-', '_')}"]
    value = option.choices.get(match[2], match[2])
    return f"“{option.label}{f': {value}' if value else ''}” {_READING}"


def _label(match: re.Match[str]) -> str:
    found = field_for(match[0]) or _LAST_PARTS.get(match[0])
    if not found:
        return _NAMES.get(match[0], match[0])
    row = re.match(r"(detour|stage)s\[(\d+)", match[0])
    return f"“{found.label}” of {row[1]} {row[2]}" if row else f"“{found.label}”"


def question_words(question: Question) -> tuple[str, str]:
    """Why the reader asks, and what. The first may hold words from the file."""
    reason = re.split(r" (?:Choose with|Choose one, as in) --", str(question))[0]
    return reason, _ASKED.get(question.option, "Which is meant?")
