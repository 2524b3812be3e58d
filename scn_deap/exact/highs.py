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
from numpy.typing import NDArray

from scn_deap.errors import RunError
from scn_deap.model.arrays import Floats
from scn_deap.parallel.child import end_with_parent, ending, parent_pipes, start_module

Options = dict[str, float | int]

_LARGE_PROGRAM = 50_000
"""A program with so many coefficients is solved in a child process."""
_GRACE_SECONDS = 0.5
"""How long after the deadline the child may still answer."""
_LONGEST_WAIT = 1e6
"""A wait of more seconds has no timeout, since a huge one would overflow."""
_Status = highspy.HighsModelStatus


class Program(NamedTuple):
    """A linear program to minimise, with its matrix by columns, in the order of `passModel`."""

    cost: Floats
    column_low: Floats
    column_high: Floats
    row_low: Floats
    row_high: Floats
    starts: NDArray[np.int32]
    rows: NDArray[np.int32]
    entries: Floats
    integer: NDArray[np.int32]


class Answer(NamedTuple):
    """What is known so far. `bound` is infinite where there is no solution.

    `finished` is false if a limit ended the solve. `prices` are a solved LP's row duals.
    """

    bound: float = -math.inf
    values: Floats | None = None
    finished: bool = False
    prices: Floats | None = None


def solve(
    program: Program, deadline: float, start: Floats | None = None, **options: float | int
) -> Answer:
    """Solve until `time.time()` passes the deadline. `options` are those of HiGHS.

    Raises a RunError if HiGHS does not take the program as it is, or if its process dies.
    """
    if time.time() >= deadline:
        return Answer()
    if np.any(program.row_low > program.row_high):  # HiGHS would warn of it
        return Answer(math.inf, finished=True)
    if len(program.entries) < _LARGE_PROGRAM:
        return _run(program, deadline, start, options, lambda news: None)
    return _run_in_child(program, deadline, start, options)


def _run(
    program: Program,
    deadline: float,
    start: Floats | None,
    options: Options,
    report: Callable[[dict[str, Any]], None],
) -> Answer:
    """HiGHS gets a thread of its own, as it would swallow a Ctrl-C raised in a callback."""
    highs = _load(program, options | {"time_limit": max(deadline - time.time(), 0.0)})
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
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
            thread.submit(highs.run).result()
        finally:
            cancelled.set()
    return _answer(highs, is_lp=not program.integer.any())


def _load(program: Program, options: Options) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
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
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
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
