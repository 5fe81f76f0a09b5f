"""`flocsheet app`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from flocsheet._core import InputError


def command(
    plant: Annotated[
        str | None, typer.Argument(metavar="[PLANT]", help="A plant file; or a built-in plant, which is copied here.")
    ] = None,
    port: Annotated[
        int, typer.Option("--port", metavar="N", min=0, max=65535, help="The port to listen on; any free one if 0.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workbench: draw the plant, move a slider, and watch it answer."""
    if find_spec("nicegui") is None:
        raise InputError('the workbench needs NiceGUI. In the clone of flocsheet, run: pip install ".[app]"')
    from flocsheet._app.server import serve

    serve(plant, port, not no_browser)
