import pytest

from wzapp.classroom.predictions import Choice, Quantity, TimeOfDay, clock_time
from wzsim import InputError

QUEUE, GONE, CREW = Quantity("Queue?", "vehicles"), TimeOfDay("Gone?", "No queue"), Choice("Crew?", "AB")


@pytest.mark.parametrize(
    ("question", "predicted", "actual", "verdict"),
    [
        (QUEUE, 27, 26.67, "Right"),
        (QUEUE, 0, 0, "Right"),
        (QUEUE, 1, 0, "1 vehicle too high"),
        (QUEUE, 720, 800, "Close: 80 vehicles too low"),
        (QUEUE, 719, 800, "81 vehicles too low"),
        (Quantity("Saving?", "%"), 20, 63.6, "44 percentage points too low"),
        (Quantity("Cost?", "dollars"), 3000, 1000, "$2,000 too high"),
        (GONE, 10 + 20 / 60, 10.3334, "Right"),
        (GONE, 10.5, 10.3334, "Close: 10 minutes too late"),
        (GONE, 9, 10.3334, "80 minutes too early"),
        (GONE, None, None, "Right"),
        (GONE, 0.0, None, "Wrong"),
        (GONE, None, 9.0, "Wrong"),
        (CREW, "A", "A", "Right"),
        (CREW, "A", "B", "Wrong"),
    ],
)
def test_a_prediction_is_judged_as_the_answer_is_shown(question, predicted, actual, verdict):
    assert question.verdict(predicted, actual) == verdict


def test_a_time_is_read_as_people_type_it():
    assert [GONE.read(each) for each in ("9:30", " 09.30", "0930", "None")] == [9.5, 9.5, 9.5, None]
    assert clock_time(9.9999) == "10:00"


@pytest.mark.parametrize(
    ("question", "entry"), [(QUEUE, None), (CREW, None), (GONE, ""), (GONE, "25:00"), (GONE, "**9:75**")]
)
def test_a_missing_or_unreadable_prediction_names_its_question_and_does_not_echo_the_entry(question, entry):
    with pytest.raises(InputError) as error:
        question.read(entry)
    assert question.label in str(error.value) and not (entry and entry in str(error.value))
