"""`flocsheet simulate`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from flocsheet._cli.options import file_option
from flocsheet._cli.study import Call
from flocsheet._core import Message, SolveError, check_writable, refuse_if_used
from flocsheet._studies import files_named


def command(
    call: Call, save_state: Annotated[Path | None, file_option("--save-state FILE", "Save the last state.")] = None
) -> None:
    from flocsheet._studies.simulate.result import SimulationError

    call.prepare(save_state)
    if save_state:  # it may take the place of the one that the run starts from, but of no other file
        check_writable(save_state)
        named = [path for key, path in files_named(call.model).items() if key != "start"]
        refuse_if_used(save_state, [call.plant, call.arguments["influent"], *named])
    try:
        run = call.run()
    except KeyboardInterrupt as interrupt:
        if call.out and (run := getattr(interrupt, "simulation", None)) is not None and not run.empty:
            run.save(call.out, units=call.units)
            print(f"Interrupted.{_kept(run, call.out)}", file=sys.stderr)
        raise
    except SimulationError as error:
        if (run := error.simulation) is None or run.empty:
            raise
        call.write(run)
        kept = _kept(run, call.out) if call.out else ""
        raise SolveError(Message("{}{}" + "\n - {}" * len(run.warnings), error, kept, *run.warnings)) from None
    if save_state:
        run.save_state(save_state)
    call.finish(run, "" if call.out else "Add --out FILE.csv to keep the rows.")


def _kept(run: Any, out: Path) -> str:
    return f" The {len(run)} rows up to day {run.index[-1]:.6g} are in {out}."
