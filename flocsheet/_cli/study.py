"""Any study as a command: its options, the files that its answer goes to, and what is printed."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from flocsheet._cli.options import (
    JsonOption,
    PlantArgument,
    UnitsOption,
    annotation,
    argument,
    file_option,
    parameter,
    print_json,
)
from flocsheet._core import US, FlocsheetError, check_writable, converted, refuse_if_used, unit_system
from flocsheet._studies import PlantOptions, files_named, options_of, run_study

_OUTPUTS = {
    "plot": ("--plot FILE", "Save a plot, as .png, .svg or .pdf."),
    "out": ("--out FILE.xlsx|csv", "Write every table, or as CSV the main one."),
    "report": ("--report FILE.html", "Write a report, as one page that opens offline."),
}


@dataclass
class Call:
    study: str
    arguments: dict[str, Any]
    units: str
    as_json: bool
    out: Path | None
    report: Path | None
    plot: Path | None = None
    plant: str | None = None
    model: Any = None

    def prepare(self, *others: Path | None) -> None:
        """Load the plant. A bad name for a file is refused before the work, as is one that the run has a use for."""
        from flocsheet._output import PAGES, PLOTS, SPREADSHEETS

        self.units = unit_system(self.units)
        kinds = {
            "a report": (self.report, PAGES),
            "a spreadsheet": (self.out, SPREADSHEETS),
            "a plot": (self.plot, PLOTS),
        }
        for what, (path, suffixes) in kinds.items():
            if path:
                check_writable(path, suffixes, what)
        self._spare(*others, *(value for value in self.arguments.values() if isinstance(value, Path)))
        if self.plant is not None:
            from flocsheet._engine import PlantModel, open_plant

            self.model = PlantModel(*open_plant(self.plant))
            self._spare(Path(self.plant), *files_named(self.model).values())

    def _spare(self, *used: Path | None) -> None:
        for path in filter(None, (self.report, self.out, self.plot)):
            refuse_if_used(path, used)

    def run(self, **more: Any) -> Any:
        return run_study(self.study, self.model, self.arguments | more)

    def write(self, answer: Any) -> None:
        from flocsheet._output import saved
        from flocsheet._studies.answer import document_of

        if self.out:
            answer.save(self.out, units=self.units)
        if self.plot:
            document = document_of(answer)
            saved(document.figure(self.units), self.plot, document.caveats())
        if self.report:
            answer.report(self.report, units=self.units)

    def finish(self, answer: Any, *closing: str) -> None:
        """Write the files, and print the answer. The lines in `closing` that are not empty come last."""
        from flocsheet._output import json_of, print_document
        from flocsheet._studies.answer import document_of

        self.write(answer)
        if self.as_json:
            print_json(json_of(document_of(answer)))
            return
        print_document(document_of(answer), self.units)
        written = {"The report is": self.report, "The tables are": self.out, "The plot is": self.plot}
        if lines := [*(f"{what} in {path}." for what, path in written.items() if path), *filter(None, closing)]:
            print("", *lines, sep="\n")


def _plain(call: Call) -> None:
    call.prepare()
    call.finish(call.run())


def study_command(study: str, body: Callable[..., None] = _plain) -> Callable[..., None]:
    """A function for Typer. `body` takes the `Call`, and after it any arguments that only the command has."""
    options = options_of(study)
    keys = {name: key for name, key in options.declared().items() if key.flag}
    own = [each.replace(kind=each.KEYWORD_ONLY) for each in list(inspect.signature(body).parameters.values())[1:]]

    def command(**typed: Any) -> None:
        arguments = {name: argument(key, typed.pop(name)) for name, key in keys.items()}
        extra = {each.name: typed.pop(each.name) for each in own}
        call = Call(study, arguments, **typed)
        try:
            body(call, **extra)
        except FlocsheetError as error:
            if call.units == US and not call.as_json:
                error.args = (converted(error, US),)
            raise

    required = inspect.Parameter.empty
    parameters = [parameter("plant", PlantArgument, required)] * issubclass(options, PlantOptions)
    parameters += [
        parameter(name, annotation(key), required if key.flag[0].isalpha() else None) for name, key in keys.items()
    ]
    outputs = {name: each for name, each in _OUTPUTS.items() if options.PLOTS or name != "plot"}
    parameters += [
        *own,
        *(parameter(name, Annotated[Path | None, file_option(*each)]) for name, each in outputs.items()),
    ]
    parameters += [parameter("units", UnitsOption, "si"), parameter("as_json", JsonOption, False)]
    command.__signature__, command.__doc__ = inspect.Signature(parameters), options.__doc__  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command
