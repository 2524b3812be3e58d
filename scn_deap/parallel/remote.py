"""What ssh runs on a host: it keeps SCOOP's workers there until its standard input ends."""

import os
from contextlib import suppress
from threading import Thread
from typing import IO

from scn_deap.parallel.child import Child, ending, parent_pipes, start_module
from scn_deap.parallel.cores import core_count
from scn_deap.parallel.reports import Order, Report, read_reports


def main() -> None:
    source, sink = parent_pipes()
    Report.HOST_UP.send(sink, core_count())
    order = Order.read(source)
    workers = [start_module("scn_deap.parallel.scoop_worker") for _ in range(order.workers)]
    reporters = [Thread(target=_report_on, args=(worker, sink)) for worker in workers]
    for worker, reporter in zip(workers, reporters, strict=True):
        worker.tell(order.line())
        reporter.start()
    Thread(target=_kill_at_end, args=(source, workers), daemon=True).start()
    for reporter in reporters:
        reporter.join()
    os._exit(0)  # an orderly exit would wait for the thread that reads


def _kill_at_end(source: IO[bytes], workers: list[Child]) -> None:
    """A worker would see its own input end only once it has left a kernel."""
    with suppress(OSError):
        source.read()
    for worker in workers:
        worker.stop()


def _report_on(worker: Child, sink: IO[bytes]) -> None:
    name = why = ""
    with suppress(OSError):
        for report, facts in read_reports(worker.stdout):
            if report is Report.WORKER_UP:
                report.send(sink, name := facts[0])
            else:
                why = facts[1]
        Report.WORKER_ENDED.send(sink, name, why or f"it has died ({ending(worker.wait())}).")


if __name__ == "__main__":
    main()
