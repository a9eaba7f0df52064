"""Starting the web server, with settings that keep it private."""

import gc
import os
import socket
import sys
import threading
import time
import webbrowser
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import dss
from coverfront_app.work.pool import POOL
from coverfront_app.work.worker import toy
from dss.errors import Fault, InputError

SCRIPT = Path(__file__).parents[1] / "streamlit_app.py"
LOOPBACK = ("127.0.0.1", "localhost", "::1")
FIRST_PORT = 8501
FIRST_PAGE = ("coverfront_app.pages.advice", "coverfront_app.pages.choose", "pyarrow", "pydeck")


def serve(source: str, host: str, port: int | None, browser: bool) -> None:
    """Run until Ctrl-C."""
    port = free_port(host, port)
    POOL.start()  # the worker imports the solvers while this process imports the rest
    try:
        from streamlit.web import bootstrap

        from coverfront_app import opening

        opening.prepare(source)
        options = settings(host, port)
        bootstrap.load_config_options(options)
        if host not in LOOPBACK:
            print("The app has no login: anyone who can reach this address can use it.", file=sys.stderr)
        import_module("coverfront_app.main")  # so that the first visitor need not wait for it
        gc.freeze()  # Streamlit collects after every drawing, and need not walk the libraries each time
        threading.Thread(target=_announce, args=(host, port, browser), daemon=True).start()
        bootstrap.run(str(SCRIPT), False, [], options)
    finally:
        POOL.close()


def _announce(host: str, port: int, browser: bool) -> None:
    """Once the server answers."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    while True:
        with suppress(OSError), socket.create_connection((host, port), timeout=1):
            break
        time.sleep(0.02)
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    print(f"The app is at {address}  (Ctrl-C ends it)", file=sys.stderr)
    has_screen = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    if browser and has_screen:  # without one, a text browser would take over the terminal
        webbrowser.open(address)
    _prepare_first_page()


def _prepare_first_page() -> None:
    """While the browser fetches its scripts."""
    for module in FIRST_PAGE:
        import_module(module)
    dss.evaluate(toy(), ["a"], ["coverage"])


def settings(host: str, port: int) -> dict[str, Any]:
    return {
        "server.address": host,
        "server.port": port,
        # Otherwise a web page could reach the app by pointing its own name at this machine.
        "server.allowedHosts": list(LOOPBACK) if host in LOOPBACK else [],
        "server.headless": True,  # no prompts or offers of its own
        "server.showEmailPrompt": False,
        "server.fileWatcherType": "none",
        "server.enableStaticServing": False,
        "browser.gatherUsageStats": False,
        "global.developmentMode": False,
        "logger.hideWelcomeMessage": True,
        "logger.level": "warning",
        "runner.magicEnabled": False,
        "runner.fastReruns": False,  # two drawings of one page at once could mix the figures of two fronts
        "client.toolbarMode": "viewer",
        "client.showErrorDetails": "none",
        "client.showErrorLinks": False,
        "client.disableDataExport": True,  # that CSV would let a name such as =1+1 become a formula
        "theme.baseFontSize": 15,
        "theme.light.primaryColor": "#0067a5",
        "theme.dark.primaryColor": "#2678b8",
        "theme.dark.backgroundColor": "#0e1117",  # the charts' paper
        "theme.dark.secondaryBackgroundColor": "#1c222b",
    }


def free_port(host: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else range(FIRST_PORT, FIRST_PORT + 100):
        try:
            with socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ):
                return port
        except (OSError, TypeError) as error:
            cause = os.strerror(number) if (number := getattr(error, "errno", 0) or 0) > 0 else str(error)
    message = f"Cannot listen on {host}, port {wanted or FIRST_PORT}: {cause}."
    raise InputError(Fault(message, "Choose another --port, or a --host that is an address of this machine."))
