"""What the general search knows of a band's levels, from generation to generation."""

from enum import IntEnum

import numpy as np

from scn_deap.islands.method import Memory
from scn_deap.model.arrays import Flags, Floats, Ints, record
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Network
from scn_deap.model.packing import packed, unpacked
from scn_deap.model.plan import Plan
from scn_deap.model.proof import CLOSED_GAP

LEAST_GAIN = 1e-4
"""A design is not followed up for a smaller share of the cost."""
_MOST_CUTS, _MOST_DESIGNS = 600, 1500


class Stage(IntEnum):
    """How far a design has been taken at a level."""

    NEW = 0
    PRICED = 1
    DIVED = 2
    SOLVED = 3


_LEVEL = record(
    share=np.float64, cost=np.float64, short=np.float64, bound=np.float64, tries=np.int64
)
_TRIAL = record(stage=np.int8, bound=np.float64)


class Record:
    """Each level has its best plan, which falls `short` of it where no other is known.

    `trials` is by design and level. A cut is as in `Solution`.
    """

    def __init__(
        self, network: Network, demand: Demand, shares: Floats, choices: int, memory: Memory
    ) -> None:
        self._network, self._demand = network, demand
        self.levels = np.zeros(len(shares), _LEVEL)
        self.levels["share"], self.levels["cost"], self.levels["short"] = shares, np.inf, np.inf
        self.plans: list[Plan | None] = [None] * len(shares)
        self.cuts = np.zeros((1, choices + 2))
        self.designs = np.zeros((0, network.period_count, network.site_count), np.int64)
        self.trials = np.zeros((0, len(shares)), _TRIAL)
        self.generation, self.debt = 0, 0.0
        """`debt` is the work by which the last generation exceeded its budget."""
        if self._fits(memory):
            self.levels, self.trials = memory["shares"].copy(), memory["trials"].copy()
            self.cuts, self.designs = memory["cuts"], memory["designs"].astype(np.int64)
            plans = unpacked({name.removeprefix("plan_"): it for name, it in memory.items()})
            self.plans = [plans[at] if at >= 0 else None for at in memory["plans"]]
            self.generation, self.debt = (
                int(memory["progress"][0]) + 1,
                float(memory["progress"][1]),
            )
        self._before = list(self.plans)
        self._places = {design.tobytes(): at for at, design in enumerate(self.designs)}

    def _fits(self, memory: Memory) -> bool:
        layouts = {"shares": self.levels, "trials": self.trials, "cuts": self.cuts}
        return all(
            name in memory
            and (memory[name].dtype, memory[name].shape[-1]) == (it.dtype, it.shape[-1])
            for name, it in layouts.items()
        ) and np.array_equal(memory["shares"]["share"], self.levels["share"])

    def memory(self) -> Memory:
        """With the newest cuts, and the designs that come nearest to some level's best."""
        nearness = (self.trials["bound"] / np.maximum(self.levels["cost"], 1e-300)).min(axis=1)
        kept = np.sort(np.argsort(nearness, kind="stable")[:_MOST_DESIGNS])
        plans = list(dict.fromkeys(filter(None, self.plans)))
        return {
            "shares": self.levels,
            "bounds": np.column_stack([self.levels["share"], self.levels["bound"]]),
            "trials": self.trials[kept],
            "designs": self.designs[kept].astype(np.int32),
            "cuts": self.cuts,
            "plans": np.array([plans.index(plan) if plan else -1 for plan in self.plans]),
            "progress": np.array([self.generation, self.debt]),
            **{f"plan_{name}": array for name, array in packed(plans).items()},
        }

    def new_plans(self) -> list[Plan]:
        return [plan for plan in dict.fromkeys(self.plans) if plan and plan not in self._before]

    def offer(self, plan: Plan | None) -> Ints:
        """Take a feasible plan wherever it is the best. Gives those levels."""
        if plan is None:
            return np.zeros(0, np.int64)
        levels, (cost, level) = self.levels, objectives(self._network, self._demand, plan)
        short = np.where(levels["share"] > level + SERVICE_SLACK, levels["share"] - level, 0.0)
        nearer = (short < levels["short"] - SERVICE_SLACK) | ((short == 0) & (levels["short"] > 0))
        cheaper = (short <= levels["short"]) & (cost < levels["cost"] * (1 - 1e-10))
        better = np.flatnonzero(nearer | cheaper)
        levels["cost"][better], levels["short"][better] = cost, short[better]
        for at in better:
            self.plans[at] = plan
        return better

    def place_of(self, design: Ints) -> int:
        """A new design is added."""
        if (at := self._places.setdefault(design.tobytes(), len(self.designs))) == len(
            self.designs
        ):
            self.designs = np.append(self.designs, design[None], axis=0)
            self.trials = np.append(self.trials, np.zeros((1, len(self.levels)), _TRIAL), axis=0)
        return at

    def best_waiting(self, at: int) -> int | None:
        """Of the designs that wait for a dive at a level, the one with the lowest bound."""
        trials = self.trials[:, at]
        return _least(
            trials["bound"], (trials["stage"] == Stage.PRICED) & (trials["bound"] < self.limit(at))
        )

    def best_priced(self, at: int) -> int | None:
        return _least(self.trials["bound"][:, at], self.trials["stage"][:, at] >= Stage.PRICED)

    def knows(self, design: Ints) -> bool:
        return design.tobytes() in self._places

    def add_cut(self, cut: Floats) -> None:
        """The first cuts are those of the relaxation, which hold far and wide. They stay."""
        if len(self.cuts) >= _MOST_CUTS:
            self.cuts = np.delete(self.cuts, _MOST_CUTS // 2, axis=0)
        self.cuts = np.append(self.cuts, cut[None], axis=0)

    def prove(self, at: int, bound: float) -> None:
        """It holds for the higher levels too."""
        self.levels["bound"][at:] = np.maximum(self.levels["bound"][at:], bound)

    def is_proven(self, at: int) -> bool:
        cost = np.inf if self.levels["short"][at] else self.levels["cost"][at]
        return bool(cost <= self.levels["bound"][at] * (1 + CLOSED_GAP))

    def gaps(self) -> Floats:
        """By level, the money between its plan and its bound; none where it falls short."""
        reached = self.levels[self.levels["short"] == 0]
        gaps = np.maximum(reached["cost"] - reached["bound"] * (1 + CLOSED_GAP), 0.0)
        return np.pad(gaps, (0, len(self.levels) - len(gaps)))

    def is_open(self, at: int) -> bool:
        """A level is left to the one below while they have the same plan, or none that reaches."""
        short = self.levels["short"]
        shares_plan = (
            at and self.plans[at] is self.plans[at - 1] and (short[at - 1] or not short[at])
        )
        return not (shares_plan or self.is_proven(at))

    def limit(self, at: int) -> float:
        """What a design must be able to cost less than, to be worth a try."""
        level = self.levels[at]
        return np.inf if level["short"] else float(level["cost"] * (1 - LEAST_GAIN))

    def cuts_at(self, at: int) -> Floats:
        """Their slopes by choice, and their constant at a level."""
        constant = self.cuts[:, -1] + self.cuts[:, -2] * self.levels["share"][at]
        return np.column_stack([self.cuts[:, :-2], constant])


def _least(values: Floats, among: Flags) -> int | None:
    return int(np.where(among, values, np.inf).argmin()) if among.any() else None
