import pytest

from wzapp.classroom.lessons import lessons_in
from wzapp.classroom.lessons.systems import METRIC, US
from wzapp.classroom.shortcuts import SHORTCUTS, values


@pytest.mark.slow
@pytest.mark.parametrize("system", [METRIC, US], ids=lambda system: system.name)
@pytest.mark.parametrize("number", SHORTCUTS)
def test_a_shortcut_gives_the_lessons_own_answers(number, system):
    lesson = next(lesson for lesson in lessons_in(system) if lesson.number == number)
    for setting in map(lesson.start, ("", "s001", "s002")):
        assert tuple(values(number, setting, system)) == tuple(lesson.answer(*setting).values)
