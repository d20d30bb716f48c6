"""Real hosts, started on this machine alone and with their telemetry off."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from tests.browser import browser  # noqa: F401
from tests.oracles import ROOT

pytest.register_assert_rewrite("tests.hosts.screen")
collect_ignore = ["apps"]
_PATIENCE = 120


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def serve(tmp_path):
    """Run `python -m ...` with a free `{port}` and a home of its own, and give its address."""
    started = []

    def start(*arguments):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        environment = os.environ | {
            "HOME": str(tmp_path),
            "PYTHONPATH": str(ROOT),
            "MARIMO_SERVER_SKIP_UPDATE_CHECK": "1",
        }
        command = [
            sys.executable,
            "-m",
            *(str(part).replace("{port}", str(port)) for part in arguments),
        ]
        log = tmp_path / "server.log"
        with log.open("w") as output:
            server = subprocess.Popen(
                command,
                cwd=ROOT,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        started.append(server)
        deadline = time.monotonic() + _PATIENCE
        while not _is_listening(port):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        return f"http://127.0.0.1:{port}"

    yield start
    for server in started:
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(10)
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)


@pytest.fixture
def visit(browser):  # noqa: F811
    """Open a page that can reach its own server and nothing else."""
    contexts = []

    def opened(address, path="", scheme="light"):
        context = browser.new_context(viewport={"width": 1280, "height": 4000}, color_scheme=scheme)
        contexts.append(context)
        context.set_default_timeout(1000 * _PATIENCE)
        own = (address, "blob:", "data:")
        context.route(lambda url: not url.startswith(own), lambda route: route.abort())
        page = context.new_page()
        page.goto(address + path)
        return page

    yield opened
    for context in contexts:
        context.close()
