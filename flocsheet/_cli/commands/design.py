"""`flocsheet design`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from flocsheet._cli.options import file_option
from flocsheet._cli.study import Call


def command(
    call: Call,
    save: Annotated[Path | None, file_option("--save FOLDER", "Write each option there, as a plant file.")] = None,
) -> None:
    from flocsheet._studies.design.brief import brief_of
    from flocsheet._studies.design.options import DesignOptions
    from flocsheet._studies.design.result import plant_files

    brief = brief_of(DesignOptions.read(None, call.arguments))
    call.prepare(*brief.files)
    files = plant_files(brief, save) if save else {}
    design = call.run(brief=brief)
    is_solved = design.status == "solved"
    if save:
        design.save_plants(save)
    call.finish(design, f"The plants are in {save}." if save and is_solved else "")
    for option in design.options if save else ():
        if option["status"] != "solved" and (file := files[option["process"]]).exists():
            print(f"Warning: {file} was there before, and is not an option for this brief.", file=sys.stderr)
    if not is_solved:
        print("No solution: no process was found that meets the permit.", file=sys.stderr)
        raise typer.Exit(1)
