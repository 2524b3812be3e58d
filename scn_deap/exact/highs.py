"""Runs HiGHS so that it stops on time and at Ctrl-C.

On a large program HiGHS can go many seconds without looking at the clock. Such a program is
solved in a child process, which runs this file, reports as it goes, and can be ended at once.
"""

import io
import math
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Options = dict[str, float | int]

_LARGE_PROGRAM = 50_000
_GRACE_SECONDS = 0.5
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
    """Solve until `time.time()` passes the deadline. `options` are those of HiGHS."""
    if time.time() >= deadline:
        return Answer()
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
    highs.passModel(*sizes, by_columns, minimise, 0.0, *program)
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
    job = pickle.dumps((os.getpid(), tuple(program), deadline, start, options))
    seconds = deadline - time.time() + _GRACE_SECONDS
    try:
        child = subprocess.run(
            [sys.executable, "-P", __file__],
            input=job,
            stdout=subprocess.PIPE,
            timeout=seconds if seconds < 1e6 else None,
            start_new_session=True,
        )
        output = child.stdout
        if child.returncode:
            message = f"HiGHS ended with status {child.returncode}; memory may have run out."
            warnings.warn(message, RuntimeWarning, stacklevel=1)
    except subprocess.TimeoutExpired as late:
        output = late.stdout or b""
    answer, reports = Answer(), io.BytesIO(output)
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            answer = answer._replace(**pickle.load(reports))
    return answer


def _serve() -> None:
    parent, program, *job = pickle.load(sys.stdin.buffer)
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not mix with the reports

    def report(news: dict[str, Any]) -> None:
        pickle.dump(news, channel)
        channel.flush()

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    deadline, start, options = job
    report(_run(Program(*program), deadline, start, options, report)._asdict())


if __name__ == "__main__":
    _serve()
