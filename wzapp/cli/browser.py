"""The commands that open the planner and the classroom, which are parts of one Streamlit app."""

from pathlib import Path
from typing import Annotated

from typer import Option

from wzapp.cli import terminal
from wzsim.support.errors import InputError

# Left to itself, Streamlit listens on every interface and gathers usage statistics.
STREAMLIT_OPTIONS = {
    "server.address": "127.0.0.1",
    "browser.gatherUsageStats": "false",
    "server.maxUploadSize": "400",  # MB, as large as a count file may be
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "logger.hideWelcomeMessage": "true",
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "type",
    "theme.base": "light",
    "theme.primaryColor": "#0072B2",
}

Port = Annotated[int, Option(min=1, max=65535, help="On this machine.")]
Browser = Annotated[bool, Option(help="Open the page.")]


def plan(port: Port = 8501, browser: Browser = True) -> None:
    """Plan closures in the browser, with a form in place of a scenario file. Ctrl-C stops it."""
    _serve("Planner", "/planner", "wzapp.planner.outcome", port, browser)


def classroom(port: Port = 8501, browser: Browser = True) -> None:
    """Open the interactive lessons in the browser. Ctrl-C stops it."""
    _serve("Classroom", "", "wzapp.classroom.lessons", port, browser)


def stop_address_lookups() -> None:
    """Streamlit would look up this machine's addresses when a page from elsewhere tries to connect."""
    from streamlit import net_util

    net_util.get_external_ip = net_util.get_internal_ip = lambda: None


def _serve(part: str, path: str, module: str, port: int, browser: bool) -> None:
    """Serve one part of the app, once the `warm_up` function of `module` has run."""
    import importlib.util
    import socket
    import threading
    import webbrowser

    if importlib.util.find_spec("streamlit") is None:
        raise InputError(f"The {part.lower()} needs Streamlit, which is missing. Run: pip install streamlit")
    with socket.socket() as probe:
        if probe.connect_ex(("127.0.0.1", port)) == 0:
            raise InputError(f"--port {port} is in use. Choose another.")
    from streamlit.web import cli

    terminal.tell(f"Getting the {part.lower()} ready. The first time, this can take a minute.")
    with terminal.working():  # so that no request waits for the compiler
        importlib.import_module(module).warm_up()
    stop_address_lookups()
    address = f"http://127.0.0.1:{port}{path}"
    terminal.tell(f"The {part.lower()} is at {address}")
    if browser:
        opener = threading.Timer(1.5, webbrowser.open, [address])
        opener.daemon = True
        opener.start()
    flags = [f"--{name}={value}" for name, value in (STREAMLIT_OPTIONS | {"server.port": str(port)}).items()]
    script = Path(__file__).parent.parent / "streamlit_app.py"
    cli.main(["run", str(script), *flags, "--", part], prog_name="streamlit")
