"""Starting the workbench: its folder, its port, its pages, and the guard before them."""

import gc
import os
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui
from starlette.formparsers import MultiPartParser

from flocsheet._app.folder import PLANT_FILES, Folder
from flocsheet._app.frame import STATIC
from flocsheet._app.guard import LOOPBACK, MOST_SENT, Guard
from flocsheet._app.page import plant_page
from flocsheet._app.solving import collect_garbage
from flocsheet._app.start import start_page
from flocsheet._app.workspace import Workbench
from flocsheet._core import MAX_BYTES, InputError, find_name, read_text
from flowsheets._library import PLANTS


def serve(plant: str | None, port: int, browser: bool) -> None:
    """Until Ctrl-C."""
    with _listen(port) as listener:
        folder, first = _first_plant(plant)
        folder.confine()
        guard = Guard(_site(Workbench(folder), first), listener.getsockname()[1])
        print(f"The workbench is at {guard.address}", flush=True)
        print(f"It reads and writes only under {folder.root}. Press Ctrl-C to stop it.", flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=[guard.address_for_once()], daemon=True).start()
        config = uvicorn.Config(guard, log_level="warning", ws="wsproto", proxy_headers=False)
        config.timeout_graceful_shutdown, config.ws_per_message_deflate = 2, False
        gc.freeze()
        sys.setswitchinterval(0.0005)  # or, during a solve, each step of saving an edit waits 5 ms for its turn
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise InputError(f"port {port} cannot be used ({reason}). Give another, or leave --port out.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or a redraw's second message waits 40 ms
    return listener


def _first_plant(plant: str | None) -> tuple[Folder, str]:
    """The folder is a plant file's own, or else the present one. A file with a fault opens, to be mended."""
    here = Folder(Path.cwd())
    if plant is None:
        return here, ""
    if name := find_name(plant, PLANTS.names()):
        return here, here.add(f"{name}.yaml", PLANTS.path(name).read_text("utf-8"))
    if not os.path.isfile(path := Path(os.path.realpath(os.path.expanduser(plant)))):
        PLANTS.open(plant)  # which says what there is to choose from
    if path.suffix.lower() not in PLANT_FILES:
        raise InputError("is not a plant file, whose name ends in .yaml or .yml.", plant)
    read_text(path, MAX_BYTES)
    return Folder(path.parent), path.name


def _site(bench: Workbench, first: str) -> FastAPI:
    @ui.page("/")
    async def home() -> None:
        plant_page(bench, first) if first else start_page(bench)

    @ui.page("/start")
    async def start() -> None:
        start_page(bench)

    @ui.page("/plant")
    async def plant(file: str = "") -> None:
        plant_page(bench, file)

    MultiPartParser.spool_max_size = MOST_SENT  # or a large upload would go through the system's temporary folder
    app.add_static_files("/static", STATIC, max_cache_age=0)
    app.on_startup(bench.watch_files)
    app.on_startup(collect_garbage)
    site = FastAPI(openapi_url=None)
    ui.run_with(
        site,
        title="flocsheet",
        favicon=STATIC / "icon.svg",
        language="en-US",
        binding_refresh_interval=None,
        reconnect_timeout=30,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    return site
