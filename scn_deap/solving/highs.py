"""Runs HiGHS so that it stops on time and at Ctrl-C.

On a large program HiGHS can go many seconds without looking at the clock. Such a program is
solved in a child process, which runs this module, reports as it goes, and can be ended at once.
"""

import io
import math
import pickle
import subprocess
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

import highspy
import numpy as np

from scn_deap.errors import RunError
from scn_deap.formulation.program import Program
from scn_deap.model.arrays import Floats
from scn_deap.parallel.child import end_with_parent, ending, parent_pipes, start_module

Options = dict[str, float | int | str]

QUICK: Options = dict.fromkeys(
    (
        *("mip_allow_restart", "mip_detect_symmetry", "mip_heuristic_run_feasibility_jump"),
        *(
            "mip_heuristic_run_rins",
            "mip_heuristic_run_rens",
            "mip_heuristic_run_root_reduced_cost",
        ),
    ),
    False,
)
"""For small MIPs that are themselves part of a heuristic."""

_LARGE_PROGRAM = 50_000
"""A program with so many coefficients is solved in a child process."""
_GRACE_SECONDS = 0.5
"""How long after the deadline the child may still answer."""
_LONGEST_WAIT = 1e6
"""A wait of more seconds has no timeout, since a huge one would overflow."""
_Status = highspy.HighsModelStatus
INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_GIVEN_UP = (_Status.kUnknown, _Status.kSolveError, _Status.kPostsolveError, _Status.kMemoryLimit)
"""These give no solution and prove nothing, but the next program may well be solved."""


class Answer(NamedTuple):
    """What is known so far. `bound` is infinite where there is no solution.

    `finished` is false if a limit ended the solve. `prices` are a solved LP's row duals.
    `work` is the effort in about seconds, but counted, so that it is the same on any machine.
    """

    bound: float = -math.inf
    values: Floats | None = None
    finished: bool = False
    prices: Floats | None = None
    work: float = 0.0


def solve(
    program: Program, deadline: float, start: Floats | None = None, **options: float | int | str
) -> Answer:
    """Solve until `time.time()` passes the deadline. `options` are those of HiGHS.

    Raises a RunError if HiGHS does not take the program as it is, or if its process dies.
    """
    if time.time() >= deadline:
        return Answer()
    if is_plainly_infeasible(program):
        return Answer(math.inf, finished=True)
    if not len(program.cost):
        return Answer(0.0, np.zeros(0), True, np.zeros(len(program.row_low)))
    if len(program.entries) < _LARGE_PROGRAM:
        return _run(program, deadline, start, options, lambda news: None)
    return _run_in_child(program, deadline, start, options)


def is_plainly_infeasible(program: Program) -> bool:
    """By its bounds alone. HiGHS would warn of such a program, or call it empty."""
    crossed = np.any(program.row_low > program.row_high) or np.any(
        program.column_low > program.column_high
    )
    missed = np.any(program.row_low > 0) or np.any(program.row_high < 0)
    return bool(crossed or (missed and not len(program.cost)))


def new_solver(options: Options) -> Any:
    """A silent HiGHS with one thread."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        checked(highs.setOptionValue(name, value), f"set {name}")
    return highs


def checked(status: highspy.HighsStatus, action: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RunError(f"HiGHS could not {action}. Upgrade highspy, and report this if it stays.")


def run(highs: Any) -> highspy.HighsModelStatus:
    """Solve what it holds. After numerical trouble, it starts once more from nothing.

    HiGHS keeps the number of threads of a thread's first solve, and refuses any other. So ours
    forgets the caller's, and leaves none behind.
    """
    try:
        highs.resetGlobalScheduler(True)
        if highs.run() == highspy.HighsStatus.kError or highs.getModelStatus() == _Status.kUnknown:
            checked(highs.clearSolver(), "start again")
            status = highs.run()
            if highs.getModelStatus() not in _GIVEN_UP:
                checked(status, "run")
    finally:
        highs.resetGlobalScheduler(True)
    ended: highspy.HighsModelStatus = highs.getModelStatus()
    if ended == _Status.kMemoryLimit:
        raise RunError("HiGHS ran out of memory. Give the network fewer lanes or periods.")
    return ended


def _run(
    program: Program,
    deadline: float,
    start: Floats | None,
    options: Options,
    report: Callable[[dict[str, Any]], None],
) -> Answer:
    """HiGHS gets a thread of its own, as it would swallow a Ctrl-C raised in a callback."""
    highs = load(program, options | {"time_limit": max(deadline - time.time(), 0.0)})
    if start is not None:
        inside = np.clip(start, program.column_low, program.column_high)
        places = np.arange(len(start), dtype=np.int32)
        checked(highs.setSolution(len(start), places, inside), "take a first solution")
    best_bound, cancelled = -math.inf, threading.Event()

    def on_pause(event: Any) -> None:
        nonlocal best_bound
        event.interrupt(cancelled.is_set())
        if best_bound < event.data_out.mip_dual_bound < math.inf:
            best_bound = event.data_out.mip_dual_bound
            report({"bound": best_bound})

    highs.cbMipInterrupt.subscribe(on_pause)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report({"values": np.array(event.data_out.mip_solution)})
    )
    with ThreadPoolExecutor(1) as thread:
        try:
            thread.submit(run, highs).result()
        finally:
            cancelled.set()
    is_lp, pivots = not program.integer.any(), highs.getInfo().simplex_iteration_count
    return _answer(highs, is_lp)._replace(work=_work(program, pivots, is_lp))


def _work(program: Program, pivots: int, is_lp: bool) -> float:
    """Cuts and heuristics make a MIP take several times as long as its size and pivots would."""
    work = (
        4e-3 + 4e-7 * len(program.entries) + max(pivots, 0) * (1e-5 + 2e-9 * len(program.row_low))
    )
    return work if is_lp else 8 * work


def load(program: Program, options: Options) -> Any:
    """A solver that holds the program."""
    highs = new_solver(options)
    sizes = len(program.cost), len(program.row_low), len(program.entries)
    by_columns, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
    if highs.passModel(*sizes, by_columns, minimise, 0.0, *program) != highspy.HighsStatus.kOk:
        entries = np.abs(program.entries)
        raise RunError(
            "HiGHS cannot take this network without changing it, so its proofs would not hold: "
            f"even when scaled, the numbers run from {entries.min():.3g} to {entries.max():.3g}. "
            "Look for a size, usage or demand that is far out of line with the others."
        )
    return highs


def _answer(highs: highspy.Highs, is_lp: bool) -> Answer:
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if status in INFEASIBLE:
        return Answer(math.inf, finished=True)
    values = np.array(solution.col_value)
    solved = status in (_Status.kOptimal, _Status.kObjectiveTarget)
    if is_lp and solved:
        return Answer(info.objective_function_value, values, True, np.array(solution.row_dual))
    limits = (_Status.kTimeLimit, _Status.kSolutionLimit)
    if is_lp or not (solved or status in limits):
        return Answer()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Answer(info.mip_dual_bound, values if found else None, solved)


def _run_in_child(
    program: Program, deadline: float, start: Floats | None, options: Options
) -> Answer:
    seconds, status = deadline - time.time() + _GRACE_SECONDS, None
    child = start_module(__name__)
    with child.stdout, ThreadPoolExecutor(1) as thread:
        try:
            output = thread.submit(child.stdout.read)
            child.tell(pickle.dumps((tuple(program), deadline, start, options)))
            with suppress(subprocess.TimeoutExpired):
                status = child.wait(seconds if seconds < _LONGEST_WAIT else None)
        finally:
            child.stop()
        reports = io.BytesIO(output.result())
    news: dict[str, Any] = {}
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            news |= pickle.load(reports)
    if "error" in news:
        raise RunError(news["error"])
    if status is not None and "finished" not in news:
        raise RunError(
            f"The process of HiGHS ended without an answer ({ending(status)}). Memory may have "
            "run out: close other programs, or give the network fewer lanes."
        )
    return Answer(**news)


def _serve() -> None:
    source, channel = parent_pipes()
    program, deadline, start, options = pickle.load(source)
    end_with_parent(source)

    def report(news: dict[str, Any]) -> None:
        pickle.dump(news, channel)
        channel.flush()

    try:
        report(_run(Program(*program), deadline, start, options, report)._asdict())
    except RunError as error:
        report({"error": str(error)})


if __name__ == "__main__":
    _serve()
