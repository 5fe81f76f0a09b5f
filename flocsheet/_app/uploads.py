"""Choosing a file: one that is dropped on the page, which is stored in the folder, or one that is there already."""

from collections.abc import Callable, Collection
from typing import Any

from nicegui import events, ui

from flocsheet._app.fields import box, choice
from flocsheet._app.folder import PLANT_FILES, Folder
from flocsheet._app.frame import named
from flocsheet._core import MAX_BYTES, InputError
from flocsheet._tables import grid

TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


def drop_zone(folder: Folder, what: str, suffixes: Collection[str], taken: Callable[[str], Any]) -> None:
    """`taken` gets the name that the file is stored under."""
    most = MAX_BYTES if suffixes == PLANT_FILES else grid.MAX_BYTES

    def refuse() -> None:
        text = f"The name of {what} ends in {', '.join(suffixes)}, and it has up to {most / 2**20:g} MiB."
        ui.notify(text, type="negative")

    async def store(event: events.UploadEventArguments) -> None:
        upload.reset()
        if event.file.size() > most or not event.file.name.lower().endswith(tuple(suffixes)):
            return refuse()
        try:
            taken(folder.add(event.file.name, await event.file.read()))
        except InputError as error:
            ui.notify(str(error), type="negative")

    upload = ui.upload(auto_upload=True, max_file_size=most, on_upload=store, on_rejected=refuse)
    named(upload.props("flat role=group").classes("drop"), f"Upload {what}").props["accept"] = ",".join(suffixes)
    upload.add_slot(
        "header",
        f"""<q-btn flat no-caps icon="upload_file" label="Drop {what} here, or browse" @click="props.pickFiles">
        <q-uploader-add-trigger /></q-btn>""",
    )


def file_field(
    folder: Folder,
    what: str,
    holder: dict[str, Any],
    key: str,
    changed: Callable[[], Any] | None = None,
    suffixes: Collection[str] = TABLES,
) -> ui.select:
    def take(name: str) -> None:
        names.set_options(folder.names(suffixes), value=name)

    with box("file-field"):
        drop_zone(folder, what, suffixes, take)
        names = choice("or one in the folder", holder, key, folder.names(suffixes), changed, clearable=True)
    return names
