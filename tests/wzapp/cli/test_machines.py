"""The commands on a machine with a full disk or no home folder, and beside another release of Streamlit."""

import io
import socket
import subprocess
import sys

import openpyxl
import pytest

from wzapp.cli import browser
from wzsim.export.workbook import table_workbook
from wzsim.readers.counts.pages import MAX_BYTES
from wzsim.support.compiler import code_cache
from wzsim.support.installation import PACKAGE

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and users")
SMALL_FILES = (
    "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048)); "
    "from wzapp.cli import main; main()"
)


@POSIX
@pytest.mark.slow
@pytest.mark.parametrize(
    "command", ["optimize tang-a --out", "evaluate tang-a A1-1 --series", "rates i94 --out"]
)
def test_a_workbook_that_does_not_fit_gets_one_message(tmp_path, command):
    path = tmp_path / "p.xlsx"
    line = [sys.executable, "-B", "-c", SMALL_FILES, *command.split(), path]
    run = subprocess.run(line, capture_output=True, text=True, check=False)
    assert run.returncode == 2 and "cannot be written" in " ".join(run.stderr.split())
    assert "p.xlsx" in run.stderr and "Traceback" not in run.stderr and not list(tmp_path.iterdir())


@POSIX
@pytest.mark.slow
def test_a_redirected_result_that_does_not_fit_gets_one_message(tmp_path):
    line = [sys.executable, "-B", "-c", SMALL_FILES, "windows", "i94", "--json"]
    with (tmp_path / "out.json").open("wb") as file:
        run = subprocess.run(line, stdout=file, stderr=subprocess.PIPE, text=True, check=False)
    assert run.returncode == 2 and "cannot be written" in run.stderr and "Traceback" not in run.stderr


@POSIX
def test_a_user_with_no_home_folder_goes_without_a_cache(cli, monkeypatch, tmp_path):
    monkeypatch.delenv("HOME", raising=False)
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    assert code_cache._folders() == [PACKAGE / "__pycache__"]
    assert cli("sweep", "tang-a", "--vary", "project.length=1,2", "--workers", 1).code == 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("letter", "\ufffe\uffff\ud800\x0b", ids=ascii)
def test_what_xml_forbids_is_refused_in_a_name_and_kept_out_of_other_cells(cli, letter):
    outcome = cli("optimize", "interstate", "--set", f"stages.1.name=a{letter}b", "--out", "p.xlsx")
    assert outcome.code == 2 and "stages[1].name" in outcome.err
    book = openpyxl.load_workbook(io.BytesIO(table_workbook("Table", ["name"], [[f"a{letter}b"]])))
    assert book.active["A2"].value == "a b"


def test_streamlit_looks_up_no_address_for_a_page_from_elsewhere(monkeypatch):
    from streamlit import net_util
    from streamlit.web.server import server_util

    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lambda: pytest.fail("It looked one up."))  # raises if renamed
    for name in ("socket", "getaddrinfo"):
        monkeypatch.setattr(socket, name, lambda *_, **__: pytest.fail("It reached for the network."))
    browser.stop_address_lookups()
    assert not server_util.is_url_from_allowed_origins("http://elsewhere.invalid")


def test_the_planner_takes_the_largest_count_file():
    from streamlit import config

    assert config.get_option("server.maxUploadSize") > 0  # raises if renamed
    assert int(browser.STREAMLIT_OPTIONS["server.maxUploadSize"]) * 2**20 >= MAX_BYTES
