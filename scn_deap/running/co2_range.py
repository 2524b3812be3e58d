"""What a run against CO2 finds first: the CO2 of the cheapest plan, and the least."""

import math
import time
from dataclasses import replace

from scn_deap.exact import co2_ends
from scn_deap.exact.parameters import CO2_ENDS
from scn_deap.model.costs import co2_of, objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import HallOfFame, cheapest_reaching
from scn_deap.model.individual import Genome
from scn_deap.model.plan import Plan
from scn_deap.parallel.pool import WorkerPool
from scn_deap.running.job import Job
from scn_deap.running.observer import Observer
from scn_deap.search import search
from scn_deap.settings import Settings
from scn_deap.store.checkpoint import Checkpoint


class RangeFinder:
    """Its effort is counted in nodes and generations, so only a time limit can change the range."""

    def __init__(self, job: Job, pool: WorkerPool, observer: Observer) -> None:
        self._job, self._pool, self._observer = job, pool, observer
        self._began, self._thorough = time.monotonic(), job.settings.method == "exact"
        self._step_seconds = CO2_ENDS.time_share * (job.settings.time_limit or math.inf)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def ranged_job(self) -> Job | None:
        """With the range, and a checkpoint that holds both ends. None if no plan serves all."""
        job, thorough = self._job, self._thorough
        self._observer.co2_range()
        first, is_cheapest = self._cheapest()
        if first is None:
            return None
        first = co2_ends.cleanest_at_cost_of(job.network, first, self._next(), thorough=thorough)
        last, is_least = co2_ends.cleanest(job.network, first, self._next(), thorough=thorough)
        ends = first, last or first
        most, least = (co2_of(job.network, plan) for plan in ends)
        network, hall = replace(job.network, co2_range=(most, least)), HallOfFame()
        if "evaluate" not in job.operators:  # a user's own may rate them otherwise
            hall.update(map(Genome(network, Demand.of(network, "mean")).individual, ends))
        islands = job.settings.islands or 1
        start = Checkpoint([([], {}) for _ in range(islands)], hall.items, [], self.seconds)
        noted = {"most": most, "least": least, "proven": is_cheapest and is_least}
        info = job.info | {"co2_range": noted}
        return replace(job, network=network, info=info, checkpoint=start)

    def _cheapest(self) -> co2_ends.End:
        network, plans = self._job.network, []
        if self._thorough or co2_ends.is_small(network):
            solved = co2_ends.cheapest(network, self._next(), thorough=self._thorough)
            if solved.proven or (solved.plan and self._thorough):
                return solved
            plans.append(solved.plan)
        plans.append(self._search(CO2_ENDS.generations))
        if not any(plans):
            plans.append(self._search(None))
        demand = Demand.of(network, "mean")
        costs = {plan: objectives(network, demand, plan)[0] for plan in plans if plan}
        return co2_ends.End(min(costs, key=costs.__getitem__, default=None), proven=False)

    def _search(self, generations: int | None) -> Plan | None:
        """The default search at full service. The clock stands while it compiles."""
        job, before = self._job, self.seconds
        limit = job.settings.time_limit and self._step_seconds
        settings = Settings(
            seed=job.settings.seed, generations=generations, time_limit=limit, service=1.0
        )
        run = search(
            job.network, settings.resolved(), self._pool, on_compile=self._observer.compiling
        )
        self._began = time.monotonic() - before - run.info["seconds"]
        found = cheapest_reaching(run.front, 1.0)
        return found.flows if found else None

    def _next(self) -> float:
        """The deadline of a step that begins now."""
        return time.time() + self._step_seconds
