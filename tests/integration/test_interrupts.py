"""Ctrl-C, as real signals to another process; and solving in threads."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import casadi as ca
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from interrupted import WORK, plug_in, rosenbrock
from plants import ROOT

import flocsheet
from flocsheet.solver.interrupts import interruptible
from flocsheet.solver.steady import _ipopt
from flocsheet.solver.steady._sundials import _muted
from flocsheet.solver.turns import ONE_THREAD

posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
HANG = 180  # seconds without an answer
AMMONIUM = 1.7333315  # in the effluent of BSM1, from its report


@contextmanager
def program(folder, *arguments):
    """In a process group of its own, as a terminal runs it."""
    command = [sys.executable, ROOT / "tests" / "support" / "interrupted.py", *arguments]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(command, cwd=folder, env=environment, text=True, start_new_session=True, **pipes) as child:
        try:
            yield child
        finally:
            child.kill()


def answer(child):
    watchdog = threading.Timer(HANG, child.kill)
    watchdog.start()
    line = child.stdout.readline()
    watchdog.cancel()
    watchdog.join()
    assert line, f"it ended with {child.wait()}: {child.stderr.read()}"
    return line


def interrupt(child, delay):
    assert answer(child) == "ready\n"
    time.sleep(delay)
    os.killpg(child.pid, signal.SIGINT)


def ended(child):
    out, err = child.communicate(timeout=HANG)  # returns only when any workers have let go of the pipes too
    assert (child.returncode, out) == (130, ""), err
    return err.strip()


@posix
@pytest.mark.parametrize("rounds", [3, pytest.param(40, marks=pytest.mark.slow)])
def test_every_study_stops_and_the_next_solve_is_right(tmp_path, rounds):
    with program(tmp_path, "python") as child:
        for delay in np.random.default_rng(0).uniform(0, 0.8, rounds):
            for work in WORK:
                print(work, file=child.stdin, flush=True)
                interrupt(child, delay)
                assert float(answer(child)) == pytest.approx(AMMONIUM), work
        assert child.communicate(timeout=HANG) == ("", "")
    assert child.returncode == 0


@posix
def test_a_simulation_keeps_its_rows(tmp_path, bsm1):
    with program(tmp_path, "simulate", "bsm1", "--pattern", "--days", "3000", "--out", "run.csv") as child:
        interrupt(child, 0.1)
        said = ended(child)
    rows = pd.read_csv(tmp_path / "run.csv", index_col=0)
    assert said == f"Interrupted. The {len(rows)} rows up to day {rows.index[-1]:g} are in run.csv."
    assert rows.index[-1] < 3000
    assert rows.notna().all(axis=None)
    whole = bsm1.simulate(days=4, pattern=True)
    assert rows[whole.columns].to_numpy()[: len(whole)] == pytest.approx(whole.to_numpy(), rel=1e-3, abs=1e-6)


@posix
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_sweep_and_its_workers_stop_and_keep_their_rows(tmp_path, start):
    sweep = ("sweep", "bsm1", "--vary", "tank5.kla=20:300:100000", "--workers", "2", "--out", "rows.csv")
    with program(tmp_path, *sweep, start) as child:
        interrupt(child, 0.3)
        assert ended(child) == "Interrupted. The rows so far are in rows.csv; run the command again to carry on."
    rows = pd.read_csv(tmp_path / "rows.csv")
    assert set(rows["status"]) == {"solved"}
    assert len(rows) < 100000


@posix
@pytest.mark.parametrize("delay", [0.2, *(pytest.param(x, marks=pytest.mark.slow) for x in (0, 0.05, 0.4, 0.7, 1.3))])
@pytest.mark.parametrize(
    "command",
    [
        ("solve", "bsm1", "--json"),
        ("optimise", "ditch", "--minimise", "effluent.TN", "--vary", "ditch.hrt=12 h:36 h"),
        ("fit", "digester", ROOT / "examples" / "digester_runs.csv", "--fit", "monod.Y", "monod.Kd"),
    ],
    ids=lambda command: command[0],
)
def test_a_command_ends_in_silence(tmp_path, command, delay):
    with program(tmp_path, *command) as child:
        interrupt(child, delay)
        assert ended(child) == ""


@posix
def test_a_command_ends_in_silence_while_pyomo_builds(tmp_path):
    with program(tmp_path, "sensitivity", "bsm1") as child:
        interrupt(child, 0)
        assert ended(child) == ""


@contextmanager
def handled_by(handler):
    before = signal.signal(signal.SIGINT, handler)
    try:
        yield
        assert signal.getsignal(signal.SIGINT) is handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_an_interrupt_that_a_library_drops_still_ends_the_block():
    with handled_by(signal.default_int_handler), pytest.raises(KeyboardInterrupt), interruptible():
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        raise RuntimeError("the library's own failure")


def test_a_handler_of_ones_own_decides():
    seen = []
    with handled_by(lambda number, _: seen.append(number)), interruptible():
        signal.raise_signal(signal.SIGINT)
    assert seen == [signal.SIGINT]


def test_a_handler_that_replaces_itself_stays_replaced():
    with handled_by(signal.default_int_handler):
        signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.default_int_handler))
        with interruptible():
            signal.raise_signal(signal.SIGINT)


def test_ipopt_stops_within_the_iteration(monkeypatch):
    iterations, is_interrupted = [], _ipopt.is_interrupted

    def counted():
        iterations.append(None)
        if len(iterations) == 3:
            signal.raise_signal(signal.SIGINT)
        return is_interrupted()

    monkeypatch.setattr(_ipopt, "is_interrupted", counted)
    with handled_by(signal.default_int_handler), pytest.raises(KeyboardInterrupt):
        plug_in()
    assert len(iterations) == 3
    assert {each.value for each in rosenbrock().x.values()} == {-1.2}


def dense(size):
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(size), initialize=1)
    model.cost = pyo.Objective(expr=pyo.log(sum(pyo.exp(x[i]) for i in x)) + sum((x[i] - i / size) ** 2 for i in x))
    return model


def test_a_large_derivative_stops_after_one_small_piece(monkeypatch):
    rows, jacobian = [], ca.jacobian

    def pressed(expression, by):
        rows.append(expression.numel())
        signal.raise_signal(signal.SIGINT)
        return jacobian(expression, by)

    monkeypatch.setattr(ca, "jacobian", pressed)
    with handled_by(signal.default_int_handler), pytest.raises(KeyboardInterrupt), interruptible(defer=True):
        pyo.SolverFactory("flocsheet").solve(dense(1200))
    assert len(rows) == 1
    assert rows[0] < 200


def test_a_long_expression_stops_part_way(monkeypatch):
    made, symbol = [], ca.SX.sym

    def pressed(*name):
        made.append(name)
        signal.raise_signal(signal.SIGINT)
        return symbol(*name)

    monkeypatch.setattr(ca.SX, "sym", pressed)
    with handled_by(signal.default_int_handler), pytest.raises(KeyboardInterrupt), interruptible(defer=True):
        pyo.SolverFactory("flocsheet").solve(dense(100))
    assert len(made) == 1


@posix
@pytest.mark.slow
@pytest.mark.parametrize("name", ["dense", "film"])
def test_a_large_model_stops_within_a_second_of_work(name):
    film = flocsheet.load({"format": 1, "extends": "biofilm", "units": {"film": {"points": 2000}}})
    # Only for its own case: while it is in memory, one collection of garbage takes a second.
    model, solver = name == "dense" and dense(1200), pyo.SolverFactory("flocsheet")
    before = signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))
    for delay in np.arange(0.2, 3, 0.4):
        began = time.process_time()
        with handled_by(signal.default_int_handler), suppress(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_PROF, delay)
            while True:
                solver.solve(model) if name == "dense" else film.solve()
        assert time.process_time() - began < delay + 1
    signal.signal(signal.SIGPROF, before)


def test_solving_in_threads_keeps_the_streams(capfd):
    streams, plants = (sys.stdout, sys.stderr), [flocsheet.load("bsm1") for _ in range(3)]

    def work(plant):
        ammonium = plant.solve().value("effluent.S_NH")
        plant.simulate(days=0.5, pattern=True)
        model = pyo.ConcreteModel()
        model.x = pyo.Var()
        model.cost = pyo.Objective(expr=(model.x - ammonium) ** 2)
        pyo.SolverFactory("flocsheet").solve(model)
        return model.x.value

    with ThreadPoolExecutor(3) as pool:
        futures, lines = [pool.submit(work, plant) for plant in plants], 0
        while not all(future.done() for future in futures):
            print("heard")
            lines += 1
            time.sleep(0.001)
    assert [future.result() for future in futures] == pytest.approx([AMMONIUM] * 3)
    assert (sys.stdout, sys.stderr) == streams
    assert capfd.readouterr() == ("heard\n" * lines, "")


def test_threads_take_turns():
    model, order = pyo.ConcreteModel(), []
    with ThreadPoolExecutor(2) as pool, ONE_THREAD:
        for solve in (flocsheet.load("digester").solve, lambda: pyo.SolverFactory("flocsheet").solve(model)):
            pool.submit(solve).add_done_callback(lambda future: order.append(future.exception()))
        time.sleep(0.5)
        order.append("first")
    assert order == ["first", None, None]


@posix
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_process_forked_during_another_threads_turn_can_solve():
    solve = pyo.SolverFactory("flocsheet").solve
    child = multiprocessing.get_context("fork").Process(target=solve, args=(pyo.ConcreteModel(),))
    with ThreadPoolExecutor(1) as pool:
        pool.submit(ONE_THREAD.acquire).result()
        try:
            child.start()
        finally:
            pool.submit(ONE_THREAD.release).result()
    child.join(HANG)
    child.kill()
    assert child.exitcode == 0


def test_a_muted_thread_silences_no_other(capsys):
    with _muted(), ThreadPoolExecutor(1) as pool:
        print("dropped", file=sys.stderr)
        pool.submit(print, "heard", file=sys.stderr).result()
    assert capsys.readouterr().err == "heard\n"
