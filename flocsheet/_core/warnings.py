"""Warnings. Each is text, and has a kind for programs to act on; the manual lists the kinds."""

from __future__ import annotations

from typing import Any, Literal

import yaml

from flocsheet._core.phrases import Message

WarningKind = Literal[
    # Of a plant's state.
    "washout",
    "low_alkalinity",
    "low_phosphate",
    "negative_concentration",
    "aeration_limit",
    "no_air",
    "clarifier_overload",
    "filter_overload",
    "membrane_overload",
    "no_thickening",
    "spill",
    "digester_strained",
    "digester_soured",
    "controller_at_limit",
    "dose",
    "lab_mismatch",
    "assumed_value",
    "extrapolated",
    "coarse_mesh",
    "open_balance",
    "implausible",
    "unit",
    # Of what was typed or read.
    "basis",
    "matrix",
    "missing_unit",
    "overruled",
    "table",
    "not_fractionated",
    # Of a study.
    "no_derivative",
    "unproved_optimum",
    "flat_objective",
    "local_optima",
    "held_back",
    "no_trade_off",
    "sizes_differ",
    "limit_not_imposed",
    "failed_points",
    "file_set_aside",
    "confounded",
    "poorly_determined",
    "at_end_of_range",
    "poor_fit",
    "run_assumption",
    "off_setpoint",
    "unstable_control",
    "daily_peak",
    "not_costed",
    "other",
]
# The kinds that tell of a failure which the effluent's figures do not show.
FAILURES = {"clarifier_overload", "filter_overload", "membrane_overload", "negative_concentration", "digester_soured"}


class Notice(Message):
    """A warning. It prints and compares as its text. `file` is the name in it that a report may shorten."""

    kind: str
    file: str

    def __new__(cls, kind: WarningKind, text: str, file: str = "") -> Notice:
        return str.__new__(cls, text)

    def __init__(self, kind: WarningKind, text: str, file: str = "") -> None:
        super().__init__("{}", text if isinstance(text, Message) else str(text))
        self.kind, self.file = kind, file

    def __reduce__(self) -> tuple[Any, ...]:
        return Notice, (self.kind, *self._parts, self.file)

    def after(self, opening: str) -> Notice:
        """The same warning, with words before it that say where or when it applies."""
        return Notice(self.kind, Message("{}: {}", opening, self), self.file)  # type: ignore[arg-type]


# PyYAML writes only the exact types that it knows, and a program may well write its warnings out.
for _dumper in (yaml.representer.SafeRepresenter, yaml.representer.Representer):
    for _text in (Message, Notice):
        _dumper.add_representer(_text, lambda dumper, text: dumper.represent_str(str(text)))
