"""What is solved at each point. A job can be pickled, and is then rebuilt where it arrives."""

import hashlib
import json
import pickle
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from flocsheet._core import FlocsheetError, InputError, Message, joined
from flocsheet._engine import PlantModel, Point, Vector
from flocsheet._version import __version__
from flowsheets._specification import Specification
from unit_models._catalogue import LATER_NAMES
from unit_models._heat_and_power import ENGINE_PATHS

Task = tuple[int, list[float]]  # a point's number, and its values of the varied paths
_NO_EFFECT = ("name", "description", "references", "limits", "sweep", "fit", "optimise", "sensitivity", "simulate")
# A plant is not for several threads, and a cluster's worker may have them. ONE_THREAD would not do: the sweep holds it
# while it waits for its workers, which may be threads of the same process.
_ONE_AT_A_TIME = threading.Lock()


class Row(NamedTuple):
    number: int
    inputs: list[float]
    results: list[float] | None  # None if the point failed
    message: str  # why it failed, or else its warnings


class Work:
    """What a worker is sent once, and then does for each task."""

    def solve(self, task: Any) -> Any:
        raise NotImplementedError

    def signature(self) -> Vector:
        return np.zeros(0)

    def packed(self) -> bytes:
        return pickle.dumps((__version__, self.signature(), pickle.dumps(self)))


@dataclass
class Errand(Work):
    """Another study's function."""

    function: Callable[[Any], Any]

    def solve(self, task: Any) -> Any:
        return self.function(task)


@dataclass
class Job(Work):
    model: PlantModel
    changes: dict[str, float]  # in default units, as are the points
    free: list[str]
    varied: list[str]
    recorded: list[str]

    def specification(self, inputs: list[float]) -> Specification:
        return self.model.specification.changed(self.changes | dict(zip(self.varied, inputs, strict=True)), self.free)

    def solve(self, task: Task) -> Row:
        number, inputs = task
        try:
            solution = self.model.solve(self.specification(inputs))
        except FlocsheetError as error:
            return Row(number, inputs, None, Message("{}", error))
        except (ArithmeticError, RuntimeError, ValueError) as error:
            # Otherwise one freak point would end the sweep, and end it again each time that it is resumed.
            return Row(number, inputs, None, f"the solver broke down here ({type(error).__name__}: {error})")
        results = self.model.equations.read(self.recorded, solution.point)
        own = [text for text in solution.warnings if text.kind != "basis"]  # the sweep says those once
        return Row(number, inputs, results.tolist(), Message("{}", joined(own, " | ")) if own else "")

    def signature(self) -> Vector:
        """Numbers that change with the equations, and so with a file that the plant file only names."""
        equations = self.model.equations
        system = equations.system
        probe = Point(system.start * (1.1 + 0.3 * np.sin(np.arange(system.size))), equations.defaults)
        flowsheet = equations.flowsheet
        own = {
            *flowsheet.kinetics,
            *(name for name, unit in flowsheet.units.items() if not unit.inlets),
        }  # named by a matrix
        # In a user's own unit, the names that a digester has gained have always counted.
        own |= {
            f"{name}.{key}"
            for name, unit in flowsheet.units.items()
            if not unit.contributions.get("electricity")
            for key in (*ENGINE_PATHS, "struvite")
        }
        # A value for an input that format 1 did not have shows in the settings, so older files need not know of it.
        later = [
            equations.slot(path)
            for path, quantity in equations.quantities.items()
            for owner, _, key in [path.partition(".")]
            if quantity.variable is not None and key.rstrip("_") in LATER_NAMES and own.isdisjoint((owner, path))
        ]
        later += [equations.compiled.slot(factor) for factor, _ in flowsheet.easier_at_rest()]  # no file sets these
        with np.errstate(all="ignore"):
            numbers = [
                np.delete(equations.defaults, later),
                system.evaluate(*probe),
                equations.read(self.recorded, probe),
            ]
        return np.nan_to_num(np.concatenate(numbers), posinf=0, neginf=0)

    def digest(self) -> str:
        """The same for the same plant, settings and columns."""
        sections = {key: node.plain() for key, node in self.model.sections.items() if key not in _NO_EFFECT}
        settings = [sorted(self.changes.items()), sorted(self.free), self.varied, self.recorded]
        numbers = [f"{number:.9g}" for number in self.signature()]
        return hashlib.sha256(json.dumps([__version__, sections, settings, numbers]).encode()).hexdigest()


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Work:
    version, signature, content = pickle.loads(packed)
    if version != __version__:
        raise InputError(f"a worker has flocsheet {__version__}, and this is {version}. Install the same on both.")
    job = pickle.loads(content)
    own = job.signature()
    if own.shape != signature.shape or not np.allclose(own, signature, rtol=1e-7, atol=1e-7):
        raise InputError("a worker built a different plant. Give it the same copy of each file that the plant names.")
    return job


def solve_packed(packed: bytes, tasks: Sequence[Task]) -> list[Row]:
    """Runs on a worker, which compiles the plant for its first batch and keeps it."""
    with _ONE_AT_A_TIME:
        job = _unpacked(packed)
        return [job.solve(task) for task in tasks]
