"""`skycore serve`."""

import os
from typing import Annotated

import typer

from skycore.cli.options import (
    with_scenario,
)
from skycore.saved.review import Review


@with_scenario()
def serve(
    review: Review,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 5006,
    address: Annotated[str, typer.Option(help="0.0.0.0 lets other machines connect.")] = "127.0.0.1",
    allow_websocket_origin: Annotated[
        list[str] | None, typer.Option(metavar="HOST:PORT", help="A name by which browsers reach this server.")
    ] = None,
    show: Annotated[bool, typer.Option("--show", metavar="", help="Open a browser.")] = False,
    max_visitors: Annotated[int | None, typer.Option(min=1, help="Past this, a newcomer is asked to wait.")] = None,
    max_uploads: Annotated[
        int | None, typer.Option(min=0, metavar="MB", help="The memory of all visitors' uploads together.")
    ] = None,
) -> None:
    """Serve the dashboard. It opens on the scenario that any flags give."""
    from importlib import import_module

    # In the environment, as that is where `panel serve` finds them.
    limits = {"SKYCORE_MAX_VISITORS": max_visitors, "SKYCORE_MAX_UPLOADS_MB": max_uploads}
    os.environ |= {name: str(limit) for name, limit in limits.items() if limit is not None}
    # The only place where the library starts the app, which is installed under this name.
    import_module("skycore_app.server").serve(review, address, port, allow_websocket_origin or [], show=show)
