import copy
import json
import pickle

import pytest

import wzsim
from wzsim.support.errors import InputError, InputWarning, gathering, naming, warn
from wzsim.support.messages import Figure, Message, Weight, gravest_first, joined, say

LATE = say(
    "`(project.)max_duration` is {:g h@}. Check it<, or add `--rate`|>. Or use `--stamps {}`. That is all.",
    60.0,
    "start",
    weight=Weight.SAFETY,
    kind="late",
)


def test_a_message_is_its_terminal_text_and_knows_what_it_names():
    assert LATE == "max_duration is 60 h. Check it, or add --rate. Or use --stamps start. That is all."
    assert (LATE.named_keys, LATE.flags) == (("project.max_duration",), ("rate", "stamps"))
    assert [part.value for part in LATE.parts if isinstance(part, Figure)] == [60]
    assert json.loads(json.dumps(LATE)) == LATE


def test_a_report_loses_the_clauses_and_sentences_that_advise_a_flag():
    assert LATE.without_flags() == "max_duration is 60 h. Check it. That is all."
    assert joined(" ", [say("Add `--rate`."), "It is low."]).without_flags() == "It is low."
    assert ("It is low." + say(" Add `--rate`.")).without_flags() == "It is low."


def test_a_users_text_is_never_markup():
    name = "`--rate` <a|b> {0}. project.length"
    message = say("Crew '{}' is slow.", name)
    assert message == message.without_flags() == f"Crew '{name}' is slow."
    assert not message.named_keys and not message.flags and not Message(name).flags


def test_a_message_stays_data_in_an_error_a_pickle_a_copy_and_another_message():
    with pytest.raises(InputError) as raised, naming("a.csv"), naming("a.csv"):
        raise InputError(LATE)
    told = Message(pickle.loads(pickle.dumps(raised.value)))
    assert told == f"a.csv: {LATE}" and (told.weight, told.kind) == (Weight.SAFETY, "late")
    assert told.bare.parts == copy.deepcopy(LATE).parts == LATE.parts
    assert say("Not priced: {}", raised.value).named_keys == LATE.named_keys


def test_the_gravest_message_comes_first():
    note = say("A note.", weight=Weight.NOTE)
    assert gravest_first([note, "b", LATE, "a"]) == [LATE, "b", "a", note]


def test_a_warning_is_gathered_or_else_is_a_python_warning():
    with gathering() as gathered:
        warn(LATE)
    assert [Message(warning).kind for warning in gathered] == ["late"]
    with pytest.warns(InputWarning, match="60 h"):
        warn(LATE)


def test_a_warning_is_plain_text_to_python_and_still_data_to_a_front_end():
    warning = wzsim.InputWarning(say("`project.length` is long."))
    assert type(str(warning)) is str
    assert Message(warning).named_keys == ("project.length",)
