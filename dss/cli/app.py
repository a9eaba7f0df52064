"""`dss app`."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from dss.base import bundled


def serve(
    source: Annotated[
        str,
        typer.Argument(metavar="[SCENARIO|RESULT.json]", help="What the app opens on."),
    ] = "hungary-clinics",
    port: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=65535, help="Default: the first free from 8501.")
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. The app has no login.")
    ] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open the app in the web browser.")] = True,
) -> None:
    """Explore plans, maps and trade-offs in the web browser."""
    sys.path.insert(0, str(bundled("apps")))
    import_module("coverfront_app.server").serve(source, host, port, browser)
