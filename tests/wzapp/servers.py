"""Streamlit draws a page piece by piece, so its tests `expect` what they look for, which waits for it."""

import socket
import subprocess
import sys
import time

import psutil


def serve(command):
    """Yields the process of `wzsim COMMAND` and its address, once it listens."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    line = [sys.executable, "-m", "wzapp", command, "--port", str(port), "--no-browser"]
    with subprocess.Popen(line) as process:
        try:
            while process.poll() is None and not psutil.Process(process.pid).net_connections():
                time.sleep(0.2)
            time.sleep(0.5)
            yield process, f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def wait_until_drawn(page):
    """The browser fetches each kind of element's code late, and shows a skeleton until it has it."""
    page.locator("[data-test-script-state=notRunning]").wait_for()
    page.get_by_test_id("stSkeleton").first.wait_for(state="detached")
