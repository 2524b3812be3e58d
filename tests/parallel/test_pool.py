"""The pool, with a link whose one worker lives in this process and has a clock of its own."""

import time
from functools import partial
from importlib import import_module

import pytest

from scn_deap.errors import RunError
from scn_deap.parallel import pool as pool_module
from scn_deap.parallel.attendance import Attendance
from scn_deap.parallel.link import Absent, Answered, Arrived, Lost
from scn_deap.parallel.pool import WorkerPool
from scn_deap.parallel.worker import Initializer, Instant, serve


class Near:
    size = 1

    def __init__(self, offset=0.0):
        self.offset, self.events, self.deaf = offset, [], False

    def start(self):
        self.events.append(Arrived("worker", "far-away"))

    def send(self, worker, message):
        if not self.deaf:
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(time, "time", lambda now=time.time: now() + self.offset)
                self.events.append(Answered(worker, serve(message)))

    def receive(self, timeout):
        events, self.events = self.events, []
        return events

    def close(self):
        pass


def ready(link, **options):
    pool = WorkerPool(link, **options)
    pool.start()
    pool.wait_for_workers(60)
    return pool


def time_left(deadline):
    return deadline - time.time()


@pytest.mark.parametrize("offset", [-7200, 7200])
def test_a_deadline_holds_on_a_host_whose_clock_differs(offset):
    pool = ready(Near(offset))
    assert pool.map(time_left, [Instant(time.time() + 1000)]) == [pytest.approx(1000, abs=300)]
    assert pool.work["far-away"].tasks == 1


def test_the_work_of_a_silent_worker_is_done_by_the_coordinator():
    link, warnings = Near(), []
    pool = ready(link, warn=warnings.append)
    link.deaf, pool.least_patience = True, 0.0
    assert pool.map(abs, range(-30, 0)) == list(range(30, 0, -1))
    assert len(warnings) == 1
    assert "far-away does not answer" in warnings[0]


def test_a_workers_error_reaches_the_caller_with_its_trace():
    with pytest.raises(ValueError, match="invalid literal") as caught:
        ready(Near()).map(int, ["x"])
    assert "On a worker" in caught.value.__notes__[0]


@pytest.mark.parametrize(("seconds", "starts"), [(0.1, True), (0.001, False)])
def test_workers_start_only_when_there_is_enough_work_in_long_enough_tasks(
    seconds, starts, monkeypatch
):
    clock = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    pool = WorkerPool(Near())

    def work(_):
        clock[0] += seconds

    while clock[0] < 2 * pool_module.WORK_THAT_PAYS and not pool.started:
        pool.map(work, [None])
    assert pool.started == starts
    assert clock[0] >= pool_module.WORK_THAT_PAYS


def test_each_cause_of_an_absence_is_given_once_and_then_the_count():
    link, warnings = Near(), []
    link.size = 4
    link.events += [Absent("node2", "no licence.")] * 2
    link.events += [Arrived("other", "node3"), Lost("other", "no memory.")]
    ready(link, warn=warnings.append)
    assert warnings == [
        "a worker on node2 did not join: no licence.",
        "a worker on node3 did not join: no memory.",
        "only 2 of 5 workers joined. The result will be the same.",
    ]


def test_a_worker_that_lacks_a_package_has_not_joined():
    pool = WorkerPool(Near(), attendance=Attendance(own=0, required=True))
    pool.share(Initializer(partial(import_module, "no_such_package")))
    pool.start()
    with pytest.raises(RunError, match=r"0 of 1 workers joined. On far-away, .*no_such_package"):
        pool.wait_for_workers(60)


@pytest.mark.parametrize("follows", [True, False])
def test_a_late_worker_is_no_failure_and_is_counted_in_the_end(follows):
    link, news, warnings = Near(), [], []
    link.size = 2
    attendance = Attendance(
        warnings.append, news.append, required=True, patience=0, delay=lambda: "It is slow."
    )
    pool = ready(link, attendance=attendance)
    assert news == ["2 of 3 workers joined so far; more may follow. It is slow."]
    link.events += [Arrived("other", "node2")] * follows
    pool.wait_for_workers(60)
    pool.close()
    assert (news[-1] == "3 of 3 workers joined.") == follows
    assert warnings == ["only 2 of 3 workers joined before the end. It is slow."] * (not follows)
