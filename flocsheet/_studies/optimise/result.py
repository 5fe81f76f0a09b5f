"""The answer to an optimisation, in the plant's terms."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from flocsheet._core import Amount, InputError, Message, Notice, listed, match_name
from flocsheet._studies.answer import Plotted
from flocsheet._studies.optimise.search import Chosen, OptimumRun, Posed
from flocsheet._studies.steady.result import Result


class Optimum(Plotted):
    """The best inputs found, from `Plant.optimise`. A cold solve at them has given the same stable state."""

    _run: OptimumRun

    def __repr__(self) -> str:
        run = self._run
        return f"<Optimum: {run.objective.text} = {run.objective_at(run.found.best)}, at {run.where()}>"

    @property
    def objective(self) -> float:
        """Its value at the optimum. With scenarios, this is their weighted mean."""
        return self._run.objective_at(self._run.found.best).value

    @property
    def start_objective(self) -> float:
        """Its value at the start; NaN if the plant has no steady state there."""
        return self._run.objective_at(self._run.found.first).value

    def result(self, scenario: str | None = None) -> Result:
        """The whole plant at the optimum, in the named scenario or else in the first."""
        names = list(self._run.results)
        name = names[0] if scenario is None else match_name(scenario, list(filter(None, names)), "scenario")
        return self._run.results[name]

    def value(self, path: str, unit: str | None = None, *, scenario: str | None = None) -> float:
        """One value at the optimum. A path that differs between the scenarios needs one to be named."""
        if scenario is None and len(results := self._run.results) > 1:
            values = [result.value(path, unit) for result in results.values()]
            if not np.allclose(values, values[0], rtol=1e-9, atol=0):
                first = next(iter(results))
                raise InputError(f"{path} differs between the scenarios. Name one, as in scenario={first!r}.")
        return self.result(scenario).value(path, unit)

    @cached_property
    def values(self) -> dict[str, float]:
        """`objective` and every path. With scenarios, the shared decisions and every `scenario:path`."""
        values = {key: self._run.solutions[name].values[path] for key, name, path in self._keys()}
        return {"objective": self.objective} | values

    @property
    def units(self) -> dict[str, str]:
        """The unit of each of those."""
        units = {key: self._run.model.quantities[path].shown for key, _, path in self._keys()}
        return {"objective": self._run.objective.uom.symbol} | units

    def _keys(self) -> Iterator[tuple[str, str, str]]:
        run = self._run
        for decision in run.decisions:
            if decision.shared or len(run.posed) == 1:
                yield decision.path, run.posed[0].name, decision.path
        for name in run.solutions:
            yield from ((f"{name}:{path}".lstrip(":"), name, path) for path in run.model.quantities)

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """A row for each decision, in its range's unit: start, optimum, and the price of an end that holds it."""
        return self._frame([each._replace(unit=each.unit.symbol) for each in self._run.chosen()], Chosen._fields[1:])

    @cached_property
    def limits(self) -> pd.DataFrame:
        """A row for each limit in each scenario: its value at the start and at the optimum, and its shadow price."""
        rows = []
        for name, _, limit, start, value, _, binding, price in self._run.limit_rows():
            text, _, uom = limit.measure
            rows.append((name, text, limit.sense, limit.value, uom.symbol, start, value, binding, price))
        return self._frame(rows, ["path", "sense", "limit", "unit", "start", "optimum", "binding", "shadow_price"])

    @property
    def shadow_prices(self) -> dict[str, float]:
        """By what is limited: the rise in the optimal objective for a unit rise of its limit, in all scenarios."""
        prices: dict[str, float] = {}
        for path, price in zip(self.limits["path"], self.limits["shadow_price"], strict=True):
            prices[path] = prices.get(path, 0.0) + price
        return prices

    @cached_property
    def curve(self) -> pd.DataFrame | None:
        """With `against`, a row for each point of the trade-off: both results, the slope there, and the decisions."""
        run, rows = self._run, []
        if run.against is None:
            return None
        for second, price, found in run.curve:
            point = found.best
            row = {run.against.text: second, run.objective.text: run.objective_at(point).value, "shadow_price": price}
            for key, path, place in run.places():
                row.setdefault(key, run.model.quantities[path].to_shown(point.decisions[place]))
            rows.append(row)
        return pd.DataFrame(rows)

    @cached_property
    def warnings(self) -> list[Notice]:
        """What an engineer should know about this optimum, and about the plant at it."""
        run = self._run
        own = [*dict.fromkeys(run.notes), *run.solution.specification.notes, *self._remarks()]
        scenarios: dict[Notice, list[str]] = {}
        for each in run.posed:
            for warning in (*run.solutions[each.name].warnings, *self._not_imposed(each)):
                scenarios.setdefault(warning, []).append(each.name)
        others = {warning: listed(names) for warning, names in scenarios.items() if warning not in own}
        return own + [each.after(f"in {names}") if len(run.posed) > 1 else each for each, names in others.items()]

    def _frame(self, rows: Sequence[tuple[object, ...]], columns: Sequence[str]) -> pd.DataFrame:
        table = pd.DataFrame(rows, columns=["scenario", *columns])
        return table if self._run.posed[0].name else table.drop(columns="scenario")

    def _not_imposed(self, each: Posed) -> Iterator[Notice]:
        pairs = zip(each.limits, self._run.found.problem.pooled, strict=True)
        imposed = {limit.side for limit, pooled in pairs if limit and not (pooled and each.name)}
        for limit, value, met in self._run.solutions[each.name].judged():
            if not met and limit.side not in imposed:
                side = "below the plant's floor" if limit.sign > 0 else "above the plant's limit"
                text = "{} is {}, {} of {.value:g}, which this optimisation did not impose."
                parts = limit.measure.text, Amount(value, limit.measure.uom), side, limit.amount
                yield Notice("limit_not_imposed", Message(text, *parts))

    def _curve_doubts(self) -> Iterator[Notice]:
        run = self._run
        if run.against is None or run.far_end is None:
            return
        name, points = (
            run.against.text,
            [(Message("{:.4g}", Amount(at, run.against.uom)), found) for at, _, found in run.curve[1:]],
        )
        if unproved := listed([at for at, found in points if found.best.prices is None], 5):
            text = "where {} is {}, the trade-off has the best point found, which is not proved an optimum"
            yield Notice("unproved_optimum", Message(text + " and has no shadow price.", name, unproved))
        if rough := listed([at for at, found in points if found.best.prices and found.in_doubt], 5):
            text = "where {} is {}, the trade-off may have a better point: the starts did not agree. Raise starts."
            yield Notice("local_optima", Message(text, name, rough))
        if run.far_end.best.prices is None or run.far_end.in_doubt:
            yield Notice("local_optima", f"the trade-off may go further: the least {name} that was found is in doubt.")

    def _remarks(self) -> Iterator[Notice]:
        run, found, best = self._run, self._run.found, self._run.found.best
        if best.prices is None:
            yield Notice(
                "unproved_optimum",
                "this is the best point found, but it is not proved an optimum and has no shadow prices. The search "
                "stopped at a kink or an edge, such as washout, beyond which the plant behaves differently. Keep a "
                "margin from it.",
            )
        elif found.lost or found.unconfirmed:
            text = "there may be a better optimum: most starts were lost, or one led to a point that a fresh solve does"
            yield Notice("local_optima", f"{text} not reach. Narrow the ranges, or raise starts.")
        if found.flat:
            text = f"{run.objective.text} was the same at every point tried, so other values do as well."
            yield Notice("flat_objective", text)
        if run.against and len(run.curve) == 1:
            text = f"this optimum also has the least {run.against.text} that was found, so there is nothing to trade."
            yield Notice("no_trade_off", text)
        yield from self._curve_doubts()
        if valleys := listed([Message("{:.4g}", run.objective_at(end)) for end in found.others], 5):
            text = "other starts ended at worse local optima ({}). More starts make a better one less likely."
            yield Notice("local_optima", Message(text, valleys))
        for guard in run.guards_reached():
            yield Notice("held_back", Message("the optimum is held back by {}.", guard))
        choices = run.posed[0].specification.choices
        adjusted = {choices[d.path].actuator for d in run.decisions if not d.shared and d.path in choices}
        for size in {choice.actuator for choice in choices.values() if choice.sizing} - adjusted:
            if np.ptp(sizes := [result.value(size) for result in run.results.values()]) > 1e-6 * max(sizes):
                text = f"{size} differs between the scenarios, as it follows from their flows. Set or vary it itself."
                yield Notice("sizes_differ", text)
