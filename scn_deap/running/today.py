"""The baseline's place in a run. It is priced first, and the search gets the time that is left."""

import math
import time
from dataclasses import replace

from scn_deap.model.front import WHOLE_PERCENTS
from scn_deap.model.today import has_baseline
from scn_deap.rerouting.baseline import Baseline, price_baseline
from scn_deap.rerouting.equal_service import with_plan_at
from scn_deap.running.job import Job
from scn_deap.running.observer import Observer
from scn_deap.store.run import Run

BASELINE_SHARE, EQUAL_SERVICE_SHARE = 0.5, 0.1
"""Of a time limit, the most for the baseline, and what is kept for the plan at its service."""


class Today:
    """A resumed run keeps its baseline, unless that was cut short."""

    def __init__(self, job: Job, observer: Observer) -> None:
        self._job, self._observer, self._began = job, observer, time.time()
        spent = job.checkpoint.seconds if job.checkpoint else 0.0
        self._seconds = max((job.settings.time_limit or math.inf) - spent, 0.0)
        self._baseline: Baseline | None = None
        if job.saved and job.saved.baseline and not job.saved.info["baseline"].get("cut_short"):
            self._baseline = job.saved.baseline, job.saved.info["baseline"]
        elif has_baseline(job.network):
            observer.baseline()
            deadline = self._began + BASELINE_SHARE * self._seconds
            self._baseline = price_baseline(
                replace(job.network, co2_range=None), job.settings, deadline
            )

    def search_job(self) -> Job:
        """The job, with what is left of its time limit."""
        job, limit = self._job, self._job.settings.time_limit
        if not (self._baseline and limit):
            return job
        is_between = self._baseline[1]["service_level"] not in WHOLE_PERCENTS
        taken = time.time() - self._began + EQUAL_SERVICE_SHARE * self._seconds * is_between
        taken = min(taken, (1 - EQUAL_SERVICE_SHARE) * self._seconds)
        return replace(job, settings=replace(job.settings, time_limit=limit - taken))

    def added_to(self, run: Run) -> Run:
        if not self._baseline:
            return run
        plan, figures = self._baseline
        settings = replace(run.settings, time_limit=self._job.settings.time_limit)
        run = replace(run, settings=settings, baseline=plan, info=run.info | {"baseline": figures})
        deadline = max(self._began + self._seconds, time.time() + min(self._seconds, 1.0))
        return with_plan_at(run, deadline, self._observer.equal_service)
