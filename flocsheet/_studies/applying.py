"""What a study found, written into the plant file that it was run on."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from flocsheet._core import Amount, InputError, Phrase, from_python, joined
from flocsheet._engine import PlantModel, Solution
from flocsheet._output import Text
from flocsheet._studies import options_of
from flocsheet._studies.answer import Answer, document_of
from flocsheet._studies.editing import Edit, facts
from flocsheet._studies.fit.saving import with_derived
from flowsheets._editor import Editor

MOST_POINTS = 200  # of a sweep, for a list to choose from
_FIGURES = (5, 7, 9, 12)


class Offer(NamedTuple):
    """One plant that an answer holds: the file's own, with these changes."""

    label: Text
    changes: Mapping[str, float]  # in default units
    free: Sequence[str] = ()
    ties: Mapping[str, str] = {}
    is_fitted: bool = False


def offers(study: str, model: PlantModel, arguments: Mapping[str, Any], answer: Answer) -> list[Offer]:
    """A sensitivity and a simulation choose no values, so they have none."""
    run, ties = document_of(answer).run, arguments.get("ties") or {}
    if study == "fit":
        return [Offer("the fitted values", run.changes | run.values, run.free, ties, is_fitted=True)]
    if study == "sweep":
        solved = run.rows.solved() if run.plan.size <= MOST_POINTS else []
        points = [dict(zip(run.plan.paths, run.plan.point(n), strict=True)) for n, ok in enumerate(solved) if ok]
        return [Offer(_named(model, point), run.job.changes | point, run.job.free, ties) for point in points]
    if study not in ("solve", "optimise"):
        return []
    options: Any = options_of(study).read(run.model, arguments)
    paths = [path for path, _ in run.model.specification.expanded(options.changes)]
    if study == "solve":
        return [Offer("the values found", run.solution.read(paths), list(options.free), ties)]
    paths += [each.path for each in run.decisions]
    own = {each.name: [entry.path for entry in each.settings] for each in options.scenarios}
    return [
        Offer(
            f"the optimum in {name}" if name else "the optimum",
            x.read(paths + own.get(name, [])),
            [*options.free],
            ties,
        )
        for name, x in run.solutions.items()
    ]


def _named(model: PlantModel, point: Mapping[str, float]) -> Text:
    return joined([Phrase("{} = {:.4g}", path, Amount(x, model.equations.uom(path))) for path, x in point.items()])


def applied(offer: Offer, model: PlantModel, text: str, file: Path, system: str) -> str:
    """`text` is that of `model`. Values have the fewest figures that leave the verdict on each limit as it was."""
    base, tied = model.specification, model.with_ties(from_python(offer.ties, "")) if offer.ties else model
    found = tied.solve(tied.specification.changed(offer.changes, offer.free))
    paths = [*offer.changes, *offer.free, *(path for name in offer.ties for path in base.inputs_named(name))]
    exact = found.read(path for path in paths if path in base.quantities and base.is_settable(path))
    if not exact:
        raise InputError("this study changed no input, so there is nothing to apply.")
    for figures in _FIGURES:
        amounts = {path: Amount(x, base.quantities[path].uom).to(system) for path, x in exact.items()}
        values = {path: f"{Amount(float(f'{x.value:.{figures}g}'), x.uom):.12g}" for path, x in amounts.items()}
        if _verdicts(model.solve(base.changed(values))) == _verdicts(found):
            break
    text = Editor(text, str(file)).set(base, values).text
    text, derived = with_derived(model, text, exact) if offer.is_fitted else (text, {})
    return Edit(text, file, values).checked(facts(model, base.changed({**values, **derived})))


def _verdicts(solution: Solution) -> list[bool]:
    return [met for _, _, met in solution.judged()]
