"""The manual's page of benchmarks shows each one's method and its record."""

from benchmarks import NAMES
from docs_build import benchmarks


def test_a_record_keeps_its_tables_and_fences_its_other_text(monkeypatch, tmp_path):
    record = "Seed 0\n\n| A |\n| --- |\n| 1 |\nDone.\n\n| B |\n| --- |\n"
    (tmp_path / "roads.txt").write_text(record, encoding="utf-8")
    monkeypatch.setattr(benchmarks, "RESULTS", tmp_path)
    page = benchmarks.page()
    assert "## `roads`\n\nThe same freeway closures in SUMO" in page
    assert "```console\nSeed 0\n```\n\n| A |\n| --- |\n| 1 |\n\n```console\nDone.\n```\n\n| B |\n" in page
    assert page.count(benchmarks.NO_RECORD) == len(NAMES) - 1
