"""Messages as data: text for the terminal that also knows the keys, flags and figures that it names.

`say` fills in a template as `str.format` does. Only the template is markup, so it is never an f-string. A
value is always plain text, unless it is itself a message, whose parts are then kept.

    say("`costs.target_duration` is {:g h@}, past `{}.max_duration`.", target, table, weight=Weight.RESULT)

| In a template                    | The terminal has        | The form has                                |
| -------------------------------- | ----------------------- | ------------------------------------------- |
| `project.max_duration`           | the key                 | its field's label                           |
| `(costs.)crash_cost`             | crash_cost              | its field's label                           |
| `Set work_zone.control = "x"`    | those words             | Choose “X” under “Traffic control”          |
| `--stamps start`                 | the flag                | its field. A report leaves the sentence out |
| {:g h@} or {:.0%@}               | 60 h, or 95%            | the figure in the unit of the last key      |
| {:g h@project.max_duration}      | 60 h                    | 2.5 days. A last + or - rounds up or down   |
| as in <[45, 30]|45, 30>          | as in [45, 30]          | as in 45, 30. Either side may be empty      |
| Check it<, or add `--rate`|>.    | the clause              | nothing. A report leaves out the clause     |

A document that is passed on has each key's label, by `wzsim.scenario.wording.for_reader`.

`+`, `joined` and `str` keep a message's parts, and an f-string does not. With the module `errors`:

    raise InputError(say(...))         # and `Message(error)` is the message again
    with naming(path): ...             # puts the file's name before any InputError
    warn(say(...).about(path))         # in place of `warnings.warn`
    with gathering() as warnings: ...  # this thread's warnings, in place of `warnings.catch_warnings`
"""

import re
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from itertools import count
from string import Formatter
from typing import Any, NamedTuple, Self, TypeVar


class Weight(IntEnum):
    """How much a message matters to its reader. The gravest is shown first."""

    NOTE = 0
    """How the input was read, or what was assumed."""
    DOUBT = 1
    """Input that is probably not what was meant."""
    RESULT = 2
    """A reason why the figures shown may be far off."""
    SAFETY = 3
    """A danger to drivers or to the crew."""


class Words(NamedTuple):
    """Text that every front end shows as it is."""

    text: str


class Key(NamedTuple):
    """A scenario's key, by its whole dotted `name`. Advice to set it has a `value`, and may have a `verb`."""

    text: str
    name: str
    value: str = ""
    verb: str = ""


class Flag(NamedTuple):
    """A flag of the command line, such as the `name` "date-order" with the `value` "dmy"."""

    text: str
    name: str
    value: str = ""
    verb: str = ""
    """Is "add" or "Leave out" for a flag that a form has as a box to tick."""


class Figure(NamedTuple):
    """A number in the unit that a file uses for `key`, or else for the key that was last named."""

    text: str
    value: float
    key: str = ""
    rounding: str = ""
    """Is "+" or "-" if it holds in another unit only when rounded up or down."""


class Either(NamedTuple):
    """Words for someone who writes files and flags, and other words for someone who sees a form."""

    text: str
    terminal: tuple["Part", ...]
    form: tuple["Part", ...]


class Source(NamedTuple):
    """The file that a message is about, which goes before it."""

    text: str
    name: str


class Listing(NamedTuple):
    """Lines under a message, each after a line break, which must not be wrapped."""

    text: str


Part = Words | Key | Flag | Figure | Either | Source | Listing
_SENTENCE_BREAK = re.compile(r"(?<=[.?]) (?![a-z\d])")

_ADVICE = re.compile(r"\b(?:set|give|name)\b", re.IGNORECASE)


class Message(str):
    """A string in the terminal's words, with its `parts`, its `weight` and its `kind`.

    `Message(text)` takes any text literally, and copies a message. The kind is a word by which code can tell
    a message without reading it, such as "missing".
    """

    parts: tuple[Part, ...]
    weight: Weight
    kind: str

    def __new__(cls, text: object = "", weight: Weight | None = None, kind: str | None = None) -> Self:
        text = str(text.args[0] if isinstance(text, Warning) and text.args else text)
        message = super().__new__(cls, text)
        message.parts = getattr(text, "parts", (Words(text),) if text else ())
        message.weight = getattr(text, "weight", Weight.DOUBT) if weight is None else weight
        message.kind = getattr(text, "kind", "") if kind is None else kind
        return message

    def __str__(self) -> str:
        return self  # so that `str(error)` is still data

    def __add__(self, other: str) -> "Message":
        return self.with_parts([*self.parts, *Message(other).parts])

    def __radd__(self, other: str) -> "Message":
        return self.with_parts([*Message(other).parts, *self.parts])

    def with_parts(self, parts: Iterable[Part]) -> "Message":
        """A message of the same weight and kind that is made of these parts."""
        merged: list[Part] = []
        for part in parts:
            follows_words = isinstance(part, Words) and merged and isinstance(merged[-1], Words)
            merged.append(Words(merged.pop().text + part.text) if follows_words else part)
        message = Message(_text(merged), self.weight, self.kind)
        message.parts = tuple(merged)
        return message

    def about(self, source: object) -> "Message":
        """The message with a file's name before it, unless that is there already."""
        first = Source(f"{source}: ", str(source))
        return self if self.parts[:1] == (first,) else self.with_parts([first, *self.parts])

    @property
    def bare(self) -> "Message":
        """The message without the file's name that `about` last put before it."""
        is_about_a_file = self.parts and isinstance(self.parts[0], Source)
        return self.with_parts(self.parts[1:]) if is_about_a_file else self

    @property
    def named_keys(self) -> tuple[str, ...]:
        """The scenario's keys that the message names, in order."""
        return tuple(part.name for part in _flat(self.parts) if isinstance(part, Key))

    @property
    def flags(self) -> tuple[str, ...]:
        """The flags that the message names, in order and without their hyphens."""
        return tuple(part.name for part in _flat(self.parts) if isinstance(part, Flag))

    def values_of(self, flag: str) -> list[str]:
        """The value that the message advises at each mention of a flag, without quotation marks."""
        mentions = (part for part in _flat(self.parts) if isinstance(part, Flag) and part.name == flag)
        return [part.value.strip('"') for part in mentions]

    def apart_from_listing(self) -> tuple["Message", list[str]]:
        """The message without any lines that are listed under it, and those lines."""
        lines = _text(part for part in self.parts if isinstance(part, Listing)).split("\n")[1:]
        return self.with_parts(part for part in self.parts if not isinstance(part, Listing)), lines

    def with_listing(self, lines: Iterable[str]) -> "Message":
        """The message with these lines under it."""
        return self.with_parts([*self.parts, Listing("".join(f"\n{line}" for line in lines))])

    def renamed(self, source: object, name: object) -> "Message":
        """The message with `name` where `about` has put `source`, such as the path of a temporary file."""
        old, new = Source(f"{source}: ", str(source)), Source(f"{name}: ", str(name))
        return self.with_parts(new if part == old else part for part in self.parts)

    def sentences(self) -> list["Message"]:
        """The message's sentences. Each but the first begins with the space before it."""
        sentences: list[list[Part]] = [[]]
        for part in self.parts:
            if isinstance(part, Words):
                first, *others = _SENTENCE_BREAK.split(part.text)
                sentences[-1].append(Words(first))
                sentences += ([Words(" "), Words(other)] for other in others)
            else:
                sentences[-1].append(part)
        return [self.with_parts(sentence) for sentence in sentences]

    def without_flags(self) -> "Message":
        """The message for a report's reader: less each clause or sentence that advises a flag."""
        clauses = (part for part in self.parts if not (isinstance(part, Either) and _has_flag(part.terminal)))
        sentences = self.with_parts(clauses).sentences()
        kept = [part for sentence in sentences if not sentence.flags for part in sentence.parts]
        if kept and sentences[0].flags:
            kept[0] = Words(kept[0].text.removeprefix(" "))
        return self.with_parts(kept)

    def without_keys(self, label: Callable[[str], str]) -> "Message":
        """The message for someone with no scenario file, in which each key is written as its `label`.

        It loses its flags, and any sentence after the first that advises giving a key a value.
        """
        first, *others = self.with_parts(_flat(self.without_flags().parts)).sentences()
        kept = [first, *(sentence for sentence in others if not _advises_a_key(sentence.parts))]
        parts = (part for sentence in kept for part in sentence.parts)
        return self.with_parts(_labelled(part, label) if isinstance(part, Key) else part for part in parts)


def say(
    template: str, /, *values: Any, weight: Weight = Weight.DOUBT, kind: str = "", **named: Any
) -> Message:
    """A message from a template in this module's markup, with `values` and `named` for its fields."""
    formatter, positions = Formatter(), count()
    open_spans: list[list[Part]] = [[]]
    in_name = False
    for literal, field, spec, conversion in formatter.parse(template):
        for piece in filter(None, re.split("([`<|>])", literal)):
            if piece == "`" and in_name:
                name = _name(_text(open_spans.pop()))
                open_spans[-1].append(name)
            elif piece in "`<|":
                open_spans.append([])
            elif piece == ">":
                form, terminal = tuple(open_spans.pop()), tuple(open_spans.pop())
                open_spans[-1].append(Either(_text(terminal), terminal, form))
            else:
                open_spans[-1].append(Words(piece))
            in_name ^= piece == "`"
        if field is not None:
            value, _ = formatter.get_field(field or str(next(positions)), values, named)
            open_spans[-1] += _filled(formatter.convert_field(value, conversion), spec or "")
    [parts] = open_spans
    return Message("", weight, kind).with_parts(parts)


def joined(separator: str, texts: Iterable[str]) -> Message:
    """`separator.join(texts)`, keeping the parts of any that are messages."""
    parts: list[Part] = []
    for position, text in enumerate(texts):
        parts += [Words(separator)] if position else []
        parts += Message(text).parts
    return Message().with_parts(parts)


def recalled(text: str) -> Message:
    """A message that a file has kept as bare text. Of its parts, only the flags can be told again."""
    pieces = re.split(r"(?<!\S)(--[a-z][a-z-]+(?: start\b| \"[^\"]*\")?)", text)
    return Message().with_parts(_name(piece) if at % 2 else Words(piece) for at, piece in enumerate(pieces))


Text = TypeVar("Text", bound=str)


def gravest_first(messages: Iterable[Text]) -> list[Text]:
    """The messages by weight, and otherwise in their own order. Plain text weighs as a doubt."""
    return sorted(messages, key=lambda message: -Message(message).weight)


def _filled(value: Any, spec: str) -> tuple[Part, ...]:
    """The parts that a value puts in the place of a template's field."""
    if "@" in spec:
        style, _, key = spec.partition("@")
        digits, space, unit = style.partition(" ")
        name = key.rstrip("+-")
        return (Figure(f"{value:{digits}}{space}{unit}", float(value), name, key[len(name) :]),)
    if isinstance(value, str | Exception) and not spec:
        return Message(value).parts
    return (Words(format(value, spec)),)


def _name(text: str) -> Key | Flag:
    """What a template has between backticks."""
    if flag := re.fullmatch(r"(?s)(?:([\w ]+) )?--(\S+) ?(.*)", text):
        return Flag(text, flag[2], flag[3], flag[1] or "")
    if short := re.fullmatch(r"\((\S+\.)\)(\S+)", text):
        return Key(short[2], short[1] + short[2])
    setting, _, value = text.partition(" = ")
    verb, _, name = setting.rpartition(" ") if value else ("", "", text)
    return Key(text, name, value.strip('"'), verb)


def _text(parts: Iterable[Part]) -> str:
    return "".join(part.text for part in parts)


def _flat(parts: Iterable[Part]) -> Iterator[Part]:
    for part in parts:
        yield from _flat(part.terminal) if isinstance(part, Either) else [part]


def _advises_a_key(parts: Iterable[Part]) -> bool:
    before = ""
    for part in parts:
        if isinstance(part, Key) and (part.value or _ADVICE.search(before)):
            return True
        before += part.text
    return False


def _labelled(key: Key, label: Callable[[str], str]) -> Words:
    setting = f" {'to' if key.verb.lower() in ('set', '') else 'of'} {key.value}" if key.value else ""
    return Words(f"{key.verb} {label(key.name)}{setting}".lstrip())


def _has_flag(parts: Iterable[Part]) -> bool:
    return any(isinstance(part, Flag) for part in _flat(parts))
