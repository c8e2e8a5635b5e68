"""The flags that a question offers. Each is tried on the file first, so that it works when pasted."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wzsim.counts.observations import Options
from wzsim.counts.questions import Question
from wzsim.counts.vocabulary import words
from wzsim.support.errors import InputError

Read = Callable[[Options], object]

FEW = 4  # choices, which are all offered; of more, only the first that works is
MOST_TRIED = 12  # choices of one question
MOST_ASKED = 6  # questions, one after another


def with_offers(question: Question, read: Read, options: Options) -> InputError:
    """The question with flags that work, and without the choices that fail. If all fail, a refusal."""
    option, field = question.option, question.field
    faults = {}
    flags = []
    for choice in question.choices[:MOST_TRIED]:
        if fault := _fault(read, _answered(options, question, choice)):
            faults[choice] = fault
        else:
            flags.append(flag(option, choice if field is None else f"{field}={choice}"))
            if len(question.choices) > FEW:
                break
    if not (choices := [choice for choice in question.choices if choice not in faults]):
        first = question.choices[0]
        return InputError(
            f"was not understood, and no choice gives a profile. With '{first}': {faults[first]}"
        )
    message = str(question)
    if flags:
        message += f" Choose {'one, as in' if len(flags) < len(choices) else 'with'} {' or '.join(flags)}"
        message += " in place of the column that you named." if option == "column" and options.column else "."
    if field and field not in options.where and not _fault(read, _summed(options, field)):
        if re.search(r"\b(lane|class|classification|type)\b", words(field)):
            message += f" If they all run one way, add them together with {flag('sum', field)}."
        else:
            message += " A closure meets the traffic of one direction, "
            message += f"so use {flag('sum', field)} only if these all run one way."
    return Question(message, option, choices, field)


def _answered(options: Options, question: Question, choice: str) -> Options:
    if question.field is not None:
        return replace(options, where={**options.where, question.field: choice})
    answer: dict[str, Any] = {question.option: [choice] if question.option == "column" else choice}
    return replace(options, **answer)


def _summed(options: Options, field: str) -> Options:
    return replace(options, sum_over=[*options.sum_over, field])


def _fault(read: Read, options: Options, asked: int = 1) -> InputError | None:
    """Why these options lead to no profile. None if they give one, or a further question's answer does."""
    try:
        read(options)
    except Question as question:
        fault: InputError | None = question
        for choice in question.choices[: 2 * (asked < MOST_ASKED)]:
            fault = fault and _fault(read, _answered(options, question, choice), asked + 1)
        return fault
    except InputError as error:
        return error
    return None


def flag(option: str, value: str) -> str:
    """A flag and its value as a shell takes them."""
    if option == "date_order":
        return f"--date-order {value}"
    escaped = re.sub(r'(["$`]|\\(?=["$`\\]|$))', r"\\\1", value)
    return f'--{option} "{escaped}"'
