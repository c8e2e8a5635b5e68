"""The command that opens the classroom."""

import importlib.util
from pathlib import Path
from typing import Annotated

from typer import Option

from wzapp.cli import terminal
from wzsim.support.errors import InputError

# Left to itself, Streamlit listens on every interface and gathers usage statistics.
STREAMLIT_OPTIONS = {
    "server.address": "127.0.0.1",
    "browser.gatherUsageStats": "false",
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "type",
    "theme.base": "light",
    "theme.primaryColor": "#0072B2",
}


def classroom(
    port: Annotated[int, Option(min=1, max=65535, help="On this machine.")] = 8501,
    browser: Annotated[bool, Option(help="Open the page.")] = True,
) -> None:
    """Open five interactive lessons in the browser. Ctrl-C stops it."""
    import socket
    import threading
    import webbrowser

    if importlib.util.find_spec("streamlit") is None:
        raise InputError("The classroom needs Streamlit. In wzsim's folder, run: pip install '.[classroom]'")
    with socket.socket() as probe:
        if probe.connect_ex(("127.0.0.1", port)) == 0:
            raise InputError(f"--port {port} is in use. Choose another.")
    from streamlit import net_util
    from streamlit.web import cli

    from wzapp.classroom.lessons import warm_up

    with terminal.working():  # so that no student waits for the compiler
        warm_up()
    # Streamlit would look these up when a page from elsewhere tries to connect.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None
    if browser:
        opener = threading.Timer(1.5, webbrowser.open, [f"http://127.0.0.1:{port}"])
        opener.daemon = True
        opener.start()
    flags = [f"--{name}={value}" for name, value in (STREAMLIT_OPTIONS | {"server.port": str(port)}).items()]
    cli.main(
        ["run", str(Path(__file__).parent.parent / "classroom" / "app.py"), *flags], prog_name="streamlit"
    )
