"""The question that sets `drivers.patience`, with the evidence for each answer."""

from typing import NamedTuple

QUESTION = "Do drivers have other roads?"
CAN_HALVE = "The answer “many” can halve a real delay, if drivers stay in the queue after all."


class Answer(NamedTuple):
    label: str
    patience: tuple[int, int] | None
    evidence: str


ANSWERS = {
    "many": Answer(
        label="Many, as in a city",
        patience=(0, 30),
        evidence="At closures on I-80 in Joliet, Illinois, 16% to 56% of the usual traffic stayed away, and "
        "queues levelled off. A patience of about 0 to 30 minutes fits them.",
    ),
    "few": Answer(
        label="Few, as on a rural freeway",
        patience=(15, 60),
        evidence="In rural Wisconsin, drivers stayed until the delay shown reached 15 minutes (Qin, Chen and "
        "Noyce 2010). The patience is taken as 15 to 60 minutes, of which the 60 is an assumption.",
    ),
    "none": Answer(
        label="None",
        patience=None,
        evidence="In rural Indiana, almost nobody left without a signed route (Wasson, Haseman and Bullock). "
        "Nobody is taken to give up, which gives the longest queues.",
    ),
    "unknown": Answer(
        label="Not known",
        patience=None,
        evidence="The costs take nobody to give up, and the forecast allows for all three answers.",
    ),
}
