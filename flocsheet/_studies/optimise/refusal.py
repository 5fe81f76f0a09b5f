"""Why an optimisation has no answer."""

from dataclasses import replace

from flocsheet._core import Amount, FlocsheetError, Message, SolveError, joined, listed
from flocsheet._engine import Vector
from flocsheet._studies.optimise.search import Decision, OptimumRun, Posed, within
from flocsheet.solver.optimise import MET, conflicts


def why_no_state(decisions: list[Decision], posed: list[Posed], start: Vector) -> FlocsheetError:
    opening = f"no values of {listed([each.path for each in decisions])} that were tried give an answer"
    for each in posed:
        try:
            each.problem.solve(each.case.parameters(start[each.case.places]), cold=True)
        except FlocsheetError as error:
            return type(error)(Message("{}. At the start{}: {}", opening, each.name and f", in {each.name}", error))
    return SolveError(
        f"{opening}: the objective or a limit has no finite value there. Check its divisions, roots and logs."
    )


def why_not_met(search: OptimumRun) -> SolveError:
    found = search.found
    if found.unconfirmed:
        return SolveError(
            Message(
                "the search reached inputs that meet the limits, but a plant started up with them does not settle "
                "there. Narrow the ranges, or start from inputs that meet the limits. Of the others: {}",
                _nearest(search),
            )
        )
    reasons = [
        _nearest(replace(search, found=found._replace(problem=problem, best=nearest)))
        for problem, nearest in conflicts(found.problem, found.best)
    ]
    return SolveError(Message("{} Relax a limit, widen a range, or vary another input.", joined(reasons, "\n ")))


def _nearest(search: OptimumRun) -> str:
    missed, reached, against = [], [], []
    for name, _, limit, _, value, room, binding, _ in search.limit_rows():
        if room < -MET:
            missed.append(within(name, Message("{}", limit)))
            reached.append(within(name, Message("{} = {}", limit.measure.text, Amount(value, limit.measure.uom))))
        elif binding:
            against.append(within(name, Message("the limit {}", limit)))
    against += dict.fromkeys(f"the {each.held_at} end of {each.path}" for each in search.chosen() if each.held_at)
    against += search.guards_reached()
    doubt = "" if search.found.best.prices else ", as far as the search could go"
    return Message(
        "{} cannot be met{}. The nearest that the plant gets is {}, with {}.{}",
        listed(missed),
        " together" * (len(missed) > 1) + doubt,
        listed(reached),
        search.where(),
        Message(" What stands in the way: {}.", listed(against)) if against else "",
    )
