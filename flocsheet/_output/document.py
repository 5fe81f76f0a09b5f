"""What an answer says, whatever it is written to. Each part is worked out only when a renderer asks for it."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from flocsheet._core import FAILURES, Heading, Message, Notice, Uom
from flocsheet._output.parts import Section, Table, Text, Verdict


class Document:
    """`answer` has a `status`, `values`, `units` and `warnings`. `run` is all else that its study found."""

    KIND = ""

    def __init__(self, answer: Any, run: Any) -> None:
        self.answer, self.run = answer, run

    def notices(self) -> list[str]:
        return list(self.answer.warnings)

    @property
    def warnings(self) -> list[str]:
        """A file is named without its folder, which means nothing to a reader."""
        files = [(text, text.file if isinstance(text, Notice) else "") for text in self.notices()]
        return [Message(str.replace, text, file, Path(file).name) if file else text for text, file in files]

    def name(self) -> str:
        raise NotImplementedError

    def about(self) -> dict[str, Text]:
        """What it has of a `description`, a `basis`, and the `state` that its drawing and its results show."""
        return {}

    def caveats(self) -> list[str]:
        """What a reader must know of its figures, even where nothing is amiss."""
        return []

    def references(self) -> list[str]:
        return []

    def data(self) -> dict[str, Any]:
        """What its JSON holds beside, or in place of, the answer's own status, values and units."""
        return {}

    def summary(self) -> Iterable[Text | Table]:
        """For the terminal: a headline, and then the few tables and lines that matter most."""
        raise NotImplementedError

    def cautioned_verdict(self) -> Verdict | None:
        """As it is shown. Limits that are met are no comfort if a warning says that the plant fails."""
        verdict, kinds = self.verdict(), {getattr(each, "kind", "") for each in self.notices()}
        if not (verdict and verdict.state == "met" and kinds & FAILURES):
            return verdict
        return verdict._replace(
            state="doubted", headline=f"{verdict.headline}, but a warning says that the plant may fail"
        )

    def verdict(self) -> Verdict | None:
        return None

    def study(self) -> Section:
        return Section(self.KIND)

    def figure(self, system: str) -> Any:
        """The study's own plot, as a Matplotlib figure."""
        raise NotImplementedError

    def drawing(self, system: str) -> str:
        return ""

    def results(self) -> list[Section]:
        return []

    def inputs(self) -> list[Section]:
        return []

    def appendix(self) -> list[Table]:
        """For a workbook only."""
        return []

    def main_table(self) -> pd.DataFrame:
        """The one table of a CSV file."""
        raise NotImplementedError


def one_row(values: Mapping[str, float], uoms: Mapping[str, Uom]) -> pd.DataFrame:
    return pd.DataFrame([list(values.values())], columns=[Heading(path, uoms[path]) for path in values])
