import ast
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.wzapp.planner.test_typical_jobs import started
from wzapp.planner import outcome
from wzapp.planner.checks import check
from wzapp.view import Caution

ROOT = Path(__file__).parents[2]
MATCHING = {"startswith", "endswith", "removeprefix", "removesuffix", "partition", "split", "replace"}
MATCHING |= {"sub", "match", "fullmatch", "search", "findall"}
MESSAGES = {"message", "error", "warning", "violation", "note", "question", "fault", "told"}


def calls(*packages):
    """Each call in the source: its place, the name that it calls, and the call."""
    for path in (path for package in packages for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call):
                name = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
                yield f"{path.relative_to(ROOT)}:{node.lineno}", name, node


def test_no_front_end_matches_a_messages_text():
    def reads_a_message(call):
        texts = [call.func.value, *call.args]
        return any(ast.unparse(text).removeprefix("str(").rstrip(")") in MESSAGES for text in texts)

    methods = [(place, name, call) for place, name, call in calls("wzapp") if hasattr(call.func, "attr")]
    matches = [(place, call) for place, name, call in methods if name in MATCHING]
    assert len(matches) > 10
    assert [place for place, call in matches if reads_a_message(call)] == []


def test_no_warnings_are_gathered_for_the_whole_process():
    assert [
        place for place, name, _ in calls("wzapp", "wzsim", "optimizer") if name == "catch_warnings"
    ] == []


def test_no_template_is_an_f_string_so_that_a_users_text_is_never_markup():
    templates = {place: call.args[0] for place, name, call in calls("wzsim", "optimizer") if name == "say"}
    assert len(templates) > 30
    assert [place for place, template in templates.items() if isinstance(template, ast.JoinedStr)] == []


@pytest.mark.slow
def test_two_schedules_checked_in_two_threads_each_keep_their_own_warnings(monkeypatch):
    scenario, both, read = (
        check(started("urban-freeway")).scenario,
        threading.Barrier(2),
        outcome.read_schedule,
    )
    content = (
        b"start,end,status\n2027-06-07 21:00,2027-06-08 05:00,\n2027-06-08 21:00,2027-06-09 05:00,cancelled\n"
    )

    def read_while_the_other_reads(*arguments):
        both.wait(30)
        closures = read(*arguments)
        both.wait(30)
        return closures

    def files_warned_of(name):
        blocks = outcome.check_schedule(scenario, name, content).blocks
        cautions = [block for block in blocks if isinstance(block, Caution)]
        return [file for caution in cautions for file in ("one.csv", "two.csv") if file in caution]

    monkeypatch.setattr(outcome, "read_schedule", read_while_the_other_reads)
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(files_warned_of, ["one.csv", "two.csv"])) == [["one.csv"], ["two.csv"]]
