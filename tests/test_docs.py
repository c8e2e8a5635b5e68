"""The manual's examples run, and its reference is complete."""

import re
import runpy

import pytest
from typer.main import get_group

import optimizer
import wzsim
from docs_build.examples import BLOCK, with_current_output
from docs_build.generated import MARK, WRITERS, is_stale
from docs_build.pages import DOCS, ROOT, pages
from docs_build.pictures import PICTURE
from wzapp import figures
from wzapp.cli import app
from wzsim import Scenario
from wzsim.readers.scenarios.faults import _keys

PAGES = pages()
MOST_WORDS = 35_000


def place(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=place)
def test_a_pages_examples_run_and_print_what_it_says(cli, monkeypatch, page):
    monkeypatch.setenv("COLUMNS", "80")
    text = page.read_text(encoding="utf-8")
    assert with_current_output(text) == text, f"run: python -m docs_build.examples {place(page)}"


@pytest.mark.slow
def test_a_figure_that_an_example_does_not_print_is_put_right(cli):
    page = "```sh\nwzsim evaluate tang-a A1-3\n```\n"
    page += "```text\n...\nCost: ${}. The work costs the agency\n...\n```\n"
    assert "143,836" in with_current_output(page.format("143,000"))


@pytest.mark.parametrize("page", PAGES, ids=place)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / path).is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / path).read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@pytest.mark.parametrize("page", PAGES, ids=place)
def test_wzsim_commands_hold_nothing_that_windows_reads_otherwise(page):
    blocks = "".join(page.read_text(encoding="utf-8").split("```")[1::2])
    for line in re.findall(r"(?m)^(?:wzsim|pip) [a-z].*--.*", blocks):
        assert not re.search(r"""['#&\\{},;]""", re.sub(r'"[^"]*"', "", line)), line


def test_the_reference_names_every_key():
    words = set(re.findall(r"\w+", (ROOT / "docs/reference/keys.md").read_text(encoding="utf-8")))
    assert {path[-1] for path in _keys(Scenario)} - words == set()


def test_the_reference_names_every_flag_under_its_command():
    sections = (DOCS / "reference/commands.md").read_text(encoding="utf-8").split("\n### ")
    for name, command in get_group(app).commands.items():
        [section] = [section for section in sections if section.startswith(f"`{name}`")]
        flags = {flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")}
        assert flags <= set(re.findall(r"`(--[\w-]+)", section)), name


@pytest.mark.parametrize("module", [wzsim, optimizer, figures], ids=lambda module: module.__name__)
def test_the_reference_has_every_public_name(module):
    text = (DOCS / "reference/python.md").read_text(encoding="utf-8")
    assert set(re.findall(rf"### `{module.__name__}\.(\w+)`", text)) == set(module.__all__)


@pytest.mark.parametrize("page", WRITERS, ids=place)
def test_a_generated_page_is_current(page):
    assert not is_stale(page), "run: python -m docs_build"


def test_checking_fails_on_a_stale_page_and_only_building_rewrites_it(monkeypatch, tmp_path):
    page = tmp_path / "keys.md"
    page.write_text("Old\n", encoding="utf-8")
    monkeypatch.setattr("docs_build.generated.WRITERS", {page: lambda: "New\n"})
    monkeypatch.setattr("sys.argv", ["docs_build", "--check"])
    with pytest.raises(SystemExit, match=r"Out of date: keys\.md"):
        runpy.run_module("docs_build")
    assert page.read_text(encoding="utf-8") == "Old\n"
    monkeypatch.setattr("sys.argv", ["docs_build"])
    runpy.run_module("docs_build")
    assert page.read_text(encoding="utf-8") == MARK + "New\n"


def test_the_manual_is_short_outside_its_generated_pages():
    words = {place(page): len(page.read_text("utf-8").split()) for page in PAGES if page not in WRITERS}
    assert sum(words.values()) < MOST_WORDS, words


def test_every_picture_is_used_and_can_be_remade():
    shown, remade = set(), set()
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        shown |= {(page.parent / name).resolve() for name in re.findall(r"!\[[^]]*]\((\S+)\)", text)}
        remade |= {(page.parent / name).resolve() for _, _, name in PICTURE.findall(text)}
    assert shown == {picture.resolve() for picture in (DOCS / "pictures").iterdir()}
    assert {picture for picture in shown if picture.suffix != ".svg"} == remade


@pytest.mark.slow
def test_the_custom_driver_changes_the_cost(capsys):
    runpy.run_path(str(ROOT / "examples" / "custom_driver.py"))
    built_in, custom = (
        int(cost.replace(",", "")) for cost in re.findall(r"\$([\d,]+)", capsys.readouterr().out)
    )
    assert custom > 1.2 * built_in


@pytest.mark.slow
def test_the_signal_changes_the_cost_and_the_diverted_flow(capsys):
    runpy.run_path(str(ROOT / "examples" / "ramp_signal.py"))
    printed = [int(figure.replace(",", "")) for figure in re.findall(r"\d[\d,]+", capsys.readouterr().out)]
    diverted, cost, diverted_with_signal, cost_with_signal = printed
    assert diverted_with_signal < 0.95 * diverted and cost_with_signal > 1.2 * cost


@pytest.mark.slow
def test_the_data_collector_sees_both_routes(capsys):
    collector = runpy.run_path(str(ROOT / "examples" / "data_collector.py"))["collector"]
    table = collector.get_model_vars_dataframe()
    assert table["hour"].is_monotonic_increasing and table["detour"][table["hour"] > 9.5].max() == 0
    assert table["detour"].max() > 20 and table["mainline"].max() > 100


@pytest.mark.slow
def test_the_studies_find_the_thresholds_in_the_manual(capsys, monkeypatch, tmp_path):
    """Every study runs with all its crews, but only around the threshold and at one value of other keys."""
    sweep = optimizer.sweep

    def narrow_sweep(scenario, vary, **options):
        low, high = (55_000, 57_500) if scenario.open_detour else (35_000, 37_500)
        narrow = {key: axis if key == "project.use_crews" else axis[-1:] for key, axis in vary.items()}
        if traffic := vary.get("mainline.traffic.aadt"):
            narrow["mainline.traffic.aadt"] = [aadt for aadt in traffic if low <= aadt <= high]
        return sweep(scenario, narrow, **options)

    monkeypatch.setattr(optimizer, "sweep", narrow_sweep)
    monkeypatch.setattr("sys.argv", ["studies.py", str(tmp_path)])
    runpy.run_path(str(ROOT / "examples" / "studies.py"))
    out = capsys.readouterr().out
    assert "35000-37500 : crew B-25B -> M-3" in out and "55000-57500 : crew M-3 -> M-4" in out
    assert len(list(tmp_path.glob("*.csv"))) == 9


def test_the_corridor_guide_shows_the_files_that_the_readme_plans():
    blocks = BLOCK.findall((ROOT / "docs" / "guides" / "corridor.md").read_text(encoding="utf-8"))
    files = {
        file.name: file.read_text(encoding="utf-8") for file in (ROOT / "examples" / "corridor").iterdir()
    }
    assert {name: content for _, name, content in blocks if name} == files
