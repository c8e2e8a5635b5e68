"""The flags that a question offers. Each is tried on the file first, so that it works when pasted."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wzsim.readers.counts.observations import Options
from wzsim.readers.counts.questions import UNKNOWN_LAYOUT, Question
from wzsim.readers.tables.headers import words
from wzsim.readers.tables.refusals import flag, some
from wzsim.support.errors import InputError
from wzsim.support.messages import Message, joined, say

Read = Callable[[Options], object]

FEW = 4  # choices, which are all given as flags; of more, only the first is
MOST_TRIED = 24  # values of a column; of more, such as a city's sites, only the first that works is offered
MOST_ASKED = 6  # questions, one after another


def with_offers(question: Question, read: Read, options: Options) -> InputError:
    """The question with flags that work, and without the choices that fail. If all fail, a refusal."""
    option, field = question.option, question.field
    many = field is not None and len(question.choices) > MOST_TRIED
    faults, working = {}, []
    for choice in question.choices[: MOST_TRIED if many else None]:
        if fault := fault_of(read, _answered(options, question, choice)):
            faults[choice] = Message(fault)
        else:
            working.append(choice)
            if many:
                break
    if not working:
        first = faults[question.choices[0]]
        if len({fault.apart_from_listing()[0] for fault in faults.values()}) == 1:
            return InputError(first)
        return InputError(Message(UNKNOWN_LAYOUT).with_listing(first.apart_from_listing()[1]))
    choices = [choice for choice in question.choices if choice not in faults]
    flags = [flag(option, choice if field is None else f"{field}={choice}") for choice in working]
    reason = Message(question)
    if len(choices) > FEW:
        reason += f" It has {some(choices)}."
        message = say("{} Choose one, as in {}", reason, flags[0])
    else:
        message = say("{} Choose with {}", question, joined(" or ", flags))
    message += " in place of the column that you named." if option == "column" and options.column else "."
    summed = replace(options, sum_over=[*options.sum_over, field or ""])
    can_sum = bool(field) and field not in options.where and not fault_of(read, summed)
    if field and can_sum:
        if re.search(r"\b(lane|class|classification|type)\b", words(field)):
            message += say(" If they all run one way, add them together with {}.", flag("sum", field))
        else:
            message += " A closure meets the traffic of one direction, "
            message += say("so use {} only if these all run one way.", flag("sum", field))
    offer = Question(message, option, choices, field)
    offer.reason, offer.can_sum = reason, can_sum
    return offer


def _answered(options: Options, question: Question, choice: str) -> Options:
    if question.field is not None:
        return replace(options, where={**options.where, question.field: choice})
    answer: dict[str, Any] = {question.option: [choice] if question.option == "column" else choice}
    return replace(options, **answer)


def fault_of(read: Read, options: Options, asked: int = 1) -> InputError | None:
    """Why these options lead to no profile. None if they give one, or a further question's answer does."""
    try:
        read(options)
    except Question as question:
        fault: InputError | None = question
        for choice in question.choices[: 2 * (asked < MOST_ASKED)]:
            fault = fault and fault_of(read, _answered(options, question, choice), asked + 1)
        return fault
    except InputError as error:
        return error
    return None
