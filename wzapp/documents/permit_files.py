"""The files that a permit office keeps and publishes.

The feed has an event for each approved night. Offers are left out, since nobody has accepted them yet. It
says in words how many lanes are closed, and does not say which.
"""

from optimizer.studies.permits import Permits
from wzapp.summaries.permits import answer_columns, headline
from wzsim.export.feed import requests_feed
from wzsim.export.workbook import Column, Form, Sheet, Table, workbook
from wzsim.support.files import json_text


def permits_workbook(result: Permits) -> bytes:
    """A sheet with a row for each request, and one of notes for the agency."""
    answers, unit = result.answers, result.rules.length_unit
    *words, reasons = (Column(*column, Form.TEXT) for column in answer_columns(answers).items())
    figures = [
        Column(f"Queue as asked ({unit})", [answer.queue_length for answer in answers], Form.HUNDREDTHS),
        Column("Longest delay (min)", [answer.longest_delay for answer in answers], Form.WHOLE),
        Column("Chance of a queue", [answer.chance_of_queue for answer in answers], Form.CHANCE),
    ]
    answered = Sheet("Answers", result.rules.name, [headline(result), Table([*words, *figures, reasons])])
    return workbook([answered, Sheet("Notes", "Notes", result.notes)])


def approved_feed(result: Permits) -> str:
    """A WZDx feed of what was approved as asked. Raises `InputError` with whatever a feed still needs."""
    approved = [answer.request for answer in result.answers if answer.verdict == "approve"]
    return json_text(requests_feed(result.rules, approved))
