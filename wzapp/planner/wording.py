"""Messages about keys and flags, reworded for someone who sees only the form."""

import math
import re
from dataclasses import replace

from wzapp.other_roads import QUESTION
from wzapp.planner.fields import FIELDS, field_for
from wzapp.view import Block, Headline
from wzsim.readers.counts.questions import Question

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
    r", as in \[\[.*?]]": "",
    r' \(as in (\[\[.*?]]|"[^"]*")\)': "",
    r"the scenario needs (.*)\. Add (them|it)\.": r"the form needs \1. Add \2 under “The work”.",
    r'(Set project\.timezone, as in )"([^"]*)"': r"\1\2",
    r"every rule of the scenario": "every rule in the form",
    r"\[longitude, latitude] points": "points, one a line",
    r"\[longitude, latitude]": "its longitude and its latitude",
    r"(has|begin at|first, as in) \[(-?[\d.]+, -?[\d.]+)]": r"\1 \2",
    r"must give the least minutes first, as in \[.*?]": "must be no more than “Most patience”",
    r"as in \[45, 30]": "as in 45, 30",
    r"as in \[([\d.]+), ([\d.]+)]": r"as in \1 and \2",
    r"( needs a date for [\w.]+), as in \"[^\"]*\"": r"\1",
    r'Give project\.start one, as in "[^"]*"': "Give project.start a date",
    r"(needs [\d.e+]+ h for the work\.) If you mean .*": r"\1 Check it.",
    r"makes ([\d,]+) intervals": r"makes \1 time steps",
    r"and its upstream and downstream": "and the distances between the project and the ramps",
    r"set open_lanes and capacity to match, in \[work_zone]": "make work_zone.open_lanes and "
    "work_zone.capacity match, under “The closure”",
    r"Give it, or give traffic as a two-way aadt": "Give it, or type an AADT for both",
    r'Give a stage direction = "opposing"': "Add a stage for that direction",
    r"set costs\.user_weight = 0": "set costs.user_weight to 0%",
    r" Each closure's activity has its `signal_timings`\.": "",
    r'with direction = "opposing"': "for the opposing direction",
    r'(needs|Set) closure = "crossover"': r"\1 “Kind of closure: Crossover”",
    r"stages\[(\d+)]\.mileposts(?!\[)": r"the posts of stage \1",
    r'is "opposing", but mainline\.opposing_traffic is missing\. Give it': "is opposing, but no stage or "
    "crossover lies in that direction. Add one, or change this",
    r"Leave out --rate": f"Untick the box {_READING}",
    r"their flows from [\w\[\]]+\.\w+\.volumes": "the flows that were typed in",
    r"[\w\[\]]+\.\w+\.volumes was not used": "The flows that were typed in were not used",
    r"(add --rate|add --absent-is-zero|set rate = true beside counts)": f"say so {_READING}",
    r"choose one with column or where|Name it with --column": f"name the column {_READING}",
    r"Check that column names": "Check that the column that was read is",
    r"[\w\[\]]+\.\w*traffic\.counts: the": "The",
    r'(Set mainline\.)?layout = "two-lane"': "Choose a two-lane road",
}
_NAMES = {
    "project.mileposts": "“From post” and “To post”",
    "costs.night_hours": "the night hours",
    "drivers.patience": "patience",
    "costs.lane_rental": "the lane rental",
    "mainline.traffic": "the traffic",
    "mainline.opposing_traffic": "the opposite direction's traffic",
    "detour.traffic": "the detour's own traffic",
}
_LAST_PARTS = {key.rpartition(".")[2]: each for key, each in FIELDS.items() if "[" not in key}
_KEY = re.compile(r"(?<![\w'./-])[a-z_]+(?:\[\d+])?(?:[._][a-z_2]+)+(?![\w'])")
_LIMITS = re.compile(r"(?:(?<=only one of )|(?<=these limits: ))\w+(?:, \w+)*")
_NUMBER = r"\d(?:[\d,]*\d)?(?:\.\d+)?(?:e[+-]\d+)?"
_UNLIKELY = re.compile(rf"(which is very unlikely|which cannot be): it is seldom (under|over) ({_NUMBER}).*")
_FIGURE = re.compile(rf" ?(?:is|of) (?P<number>{_NUMBER})(?: h\b)?(?![%\d]|\.\d)")
_DURATION = re.compile(
    rf"(that would do is|A duration of|No duration up to|None was found in) ({_NUMBER}) h\b"
)
_FLAG = re.compile(r'--(column|stamps|date-order|timezone)(?: ("[^"]*"|start|end|[dmy]{3}|\w+/[\w/]+|ZONE))?')
_CHOICE = re.compile(r'([Ss])et ([\w.]+) = "([\w-]+)"')
_ASKED = {
    "column": "Which column holds the traffic that meets the closure? Choose several to add lanes together.",
    "where": "Which rows hold the traffic that meets the closure? Add them up only if all run one way.",
    "sheet": "Which sheet holds the count?",
    "date_order": "In which order are the dates written?",
}


def in_form_words(message: str) -> str:
    """With each key's label in its place, and its figures in its field's unit."""
    for key in reversed(list(_KEY.finditer(message))):
        message = message[: key.end()] + in_field_units(key[0], message[key.end() :])
    message = _DURATION.sub(_in_days, message)
    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words, message)
    message = _FLAG.sub(_flag, message)
    message = _CHOICE.sub(_choice, message)
    message = _LIMITS.sub(lambda listed: re.sub(r"\w+", r"limits.\g<0>", listed[0]), message)
    labelled = _KEY.sub(_label, message)
    starts_with_label = labelled[:4] != message[:4]
    return labelled[:1].upper() + labelled[1:] if starts_with_label else labelled


def reworded(block: Block) -> Block:
    """A sentence or a headline of a result. Tables hold no keys."""
    if isinstance(block, Headline):
        return replace(block, text=in_form_words(block.text))
    return type(block)(in_form_words(block)) if isinstance(block, str) else block


def in_field_units(key: str, text: str) -> str:
    """`text` follows the key. Where a file has hours or shares, the form may have days or per cent."""
    found = field_for(key)
    figure = _FIGURE.match(text)
    if not found or not figure or found.measure.scale == 1:
        return text

    def shown(number: str) -> str:
        return _with_unit(float(number.replace(",", "")) * found.measure.scale, found.measure.typed_as)

    rest = text[figure.end() :]
    if unlikely := _UNLIKELY.match(rest.removeprefix(", ")):  # its advice is on how a file writes the number
        rest = f", {unlikely[1]}: it is seldom {unlikely[2]} {shown(unlikely[3])}. Check it."
    return f"{text[: figure.start('number')]}{shown(figure['number'])}{rest}"


def _with_unit(number: float, unit: str) -> str:
    text = f"{float(f'{number:.5g}'):,.10g}"
    if unit == "%":
        return f"{text}%"
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}"


def _in_days(match: re.Match[str]) -> str:
    """A time that would do is rounded up, so that it does when it is typed in, and any other down."""
    hundredths = round(float(match[2]) / 24 * 100, 6)
    whole = math.floor(hundredths) if match[1].startswith("No") else math.ceil(hundredths)
    return f"{match[1]} {_with_unit(whole / 100, 'days')}"


def _choice(match: re.Match[str]) -> str:
    found = field_for(match[2])
    if not found or match[3] not in found.choices:
        return match[0]
    verb = "Choose" if match[1] == "S" else "choose"
    return f"{verb} “{found.choices[match[3]]}” under {match[2]}"


def _flag(match: re.Match[str]) -> str:
    option = FIELDS[f"traffic.reading.{match[1].replace('-', '_')}"]
    value = option.choices.get(match[2], match[2])
    return f"“{option.label}{f': {value}' if value else ''}” {_READING}"


def _label(match: re.Match[str]) -> str:
    found = field_for(match[0]) or _LAST_PARTS.get(match[0])
    name = f"“{found.label}”" if found else _NAMES.get(re.sub(r"s\[\d+]", "", match[0]))
    if not name:
        return match[0]
    if match[0].startswith("mainline.opposing_traffic."):
        return f"{name} in the opposite direction"
    row = re.match(r"(crew|detour|stage)s\[(\d+)", match[0])
    return f"{name} of {row[1]} {row[2]}" if row else name


def question_words(question: Question) -> tuple[str, str]:
    """Why the reader asks, and what. The first may hold words from the file."""
    reason = re.split(r" (?:Choose with|Choose one, as in) --", str(question))[0]
    return reason, _ASKED.get(question.option, "Which is meant?")
