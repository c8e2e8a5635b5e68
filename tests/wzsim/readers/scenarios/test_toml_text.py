import pytest

import wzsim
from wzsim.readers.scenarios.toml_text import parse_toml
from wzsim.support import bundle


@pytest.mark.parametrize(
    "line",
    ["a" + ".a" * 10_000 + " = 1", "[" + '"a" . ' * 5000 + "b]", "x = {" + "'a'." * 99 + "b = 1}"],
    ids=["bare", "table", "inline"],
)
def test_a_key_of_many_dots_is_refused_before_it_is_parsed(tmp_path, line):
    (tmp_path / "s.toml").write_text(f'name = """two\nlines"""\n{line}\n')
    with pytest.raises(wzsim.InputError, match=r"s\.toml: line 3 has a key of more than 16 parts"):
        wzsim.load_scenario(tmp_path / "s.toml")


def test_dots_and_odd_spaces_inside_quotes_and_comments_are_left_alone():
    dots = "a." * 50
    text = (
        f"# {dots} it's\nx\u00a0=\u202f\"{dots}\\\"\u00a0\"\ny = '''#\u00a0\n{dots}''''\nz = [{'1.5,' * 40}]"
    )
    assert parse_toml(text) == {"x": f'{dots}"\u00a0', "y": f"#\u00a0\n{dots}'", "z": [1.5] * 40}


def test_a_scenario_pasted_with_no_break_spaces_is_the_same_scenario(tmp_path):
    text = bundle.scenarios()["i94"].read_text(encoding="utf-8")
    (tmp_path / "s.toml").write_text(text.replace(" ", "\u00a0"), encoding="utf-8")
    pasted, plain = wzsim.load_scenario(tmp_path / "s.toml"), wzsim.load_scenario("i94")
    assert (pasted.project, pasted.mainline, pasted.crews) == (plain.project, plain.mainline, plain.crews)
    assert " ".join(pasted.limits.windows).split() == " ".join(plain.limits.windows).split()
