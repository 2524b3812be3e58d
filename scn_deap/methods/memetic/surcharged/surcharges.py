"""What a user's `evaluate` charges for each site and lane, as far as probes can tell."""

from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from scn_deap.methods.memetic.surcharged.probes import Prober
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import Network, Status
from scn_deap.model.plan import Plan

MOST_LANES = 10_000
"""So many are probed one by one, each site's cheapest first. The others are estimated."""
AGREEMENT = 1e-9
"""Two excesses that differ by no more than this share are the same."""


@dataclass(frozen=True, eq=False)
class Surcharges:
    """Rows are excesses, as `Prober` has them. An infinite cost stands for a rejection."""

    site: Floats
    lane: Floats
    """For any use of it."""
    rate: Floats
    """By lane, for one unit of size in each period."""

    def of(self, network: Network, plan: Plan) -> Floats:
        """The excess that a plan is expected to have over one without flows."""
        lanes, load, _ = plan.lane_loads(network)
        sites = self.site[np.unique(network.lane_from[lanes])]
        return np.asarray(sites.sum(0) + self.lane[lanes].sum(0) + load @ self.rate[lanes])


class _Site(NamedTuple):
    """`rate` is that of all its `lanes`; None if they have to be probed one by one."""

    charge: Floats
    lanes: Ints
    rate: Floats | None


def learn(prober: Prober) -> Surcharges:
    """All zero if `evaluate` accepts no probe. Sites nearest to the retailers come first."""
    network, sites, rejected = prober.network, dict[int, _Site](), []
    for site in np.flatnonzero(network.status != Status.CLOSED)[::-1].tolist():
        if len(lanes := prober.lanes_from(site, prober.onward)):
            if found := _probe_site(prober, site, lanes):
                sites[site] = found
            else:
                rejected.append(site)
    widths = {len(found.charge) for found in sites.values()}
    counts = network.site_count, len(network.lane_to), len(network.lane_to)
    surcharges = Surcharges(*(np.zeros((count, max(widths, default=1))) for count in counts))
    if len(widths) != 1:
        return surcharges
    surcharges.site[rejected, 0] = np.inf
    share = max(MOST_LANES // (sum(found.rate is None for found in sites.values()) or 1), 2)
    for site, found in sites.items():
        surcharges.site[site] = found.charge
        if found.rate is None:
            _probe_lanes(prober, found.charge, found.lanes[:share], surcharges)
            _estimate_lanes(prober, found.lanes[:share], found.lanes[share:], surcharges)
        else:
            surcharges.rate[found.lanes] = found.rate
    return surcharges


def _probe_site(prober: Prober, site: int, lanes: Ints) -> _Site | None:
    """None if all its lanes are rejected. What two lanes pay only once is the site's charge."""
    if not (sample := _sample(prober, site, lanes)):
        return None
    prober.onward[site], (charge, rate) = next(iter(sample.items()))
    light = prober.light(sample)
    if len(sample) == 2 and (together := prober.added(light)) is not None:
        apart = sum(fixed + light[lane] * each for lane, (fixed, each) in sample.items())
        charge = _difference(np.asarray(apart), together)
    volumes = prober.full(lanes.tolist())
    whole = prober.added(volumes)
    alike = (
        whole is not None and not _difference(whole, charge + rate * sum(volumes.values())).any()
    )
    return _Site(charge, lanes, rate if alike else None)


def _sample(prober: Prober, site: int, lanes: Ints) -> dict[int, tuple[Floats, Floats]]:
    """The fits of up to two lanes, if possible of those that avoid all prohibitive charges."""
    affordable, dear = {}, {}
    for lane in lanes[:MOST_LANES].tolist():
        if fit := _fit(prober, lane):
            (fixed, _), end = fit, prober.network.lane_to[lane]
            if fixed[0] >= prober.prohibitive or end in prober.prohibitive_sites:
                dear[lane] = fit
            else:
                affordable[lane] = fit
        if len(affordable) == 2:
            break
    if dear and not affordable:
        prober.prohibitive_sites.add(site)
    return affordable or dict(islice(dear.items(), 2))


def _fit(prober: Prober, lane: int) -> tuple[Floats, Floats] | None:
    """The fixed part and the rate of one lane's excess, its site's charge included."""
    little, much = prober.light([lane]), prober.full([lane])
    if (low := prober.added(little)) is None:
        return None
    high = prober.added(much)
    if high is None:
        return low, np.zeros(len(low))
    rate = (high - low) / (much[lane] - little[lane])
    return _difference(low, rate * little[lane]), rate


def _probe_lanes(prober: Prober, charge: Floats, lanes: Ints, surcharges: Surcharges) -> None:
    for lane in lanes.tolist():
        if fit := _fit(prober, lane):
            surcharges.lane[lane], surcharges.rate[lane] = _difference(fit[0], charge), fit[1]
        else:
            surcharges.lane[lane, 0] = np.inf


def _estimate_lanes(prober: Prober, probed: Ints, others: Ints, surcharges: Surcharges) -> None:
    """By least squares on their length, or where that is unknown, on their cost."""
    network = prober.network
    affordable: Flags = surcharges.lane[probed, 0] < prober.prohibitive
    if not (len(others) and affordable.any()):
        return
    lanes, count = np.append(probed[affordable], others), np.count_nonzero(affordable)
    km = network.lane_km[lanes]
    length = km if np.isfinite(km).all() else np.nan_to_num(network.lane_cost[lanes])
    terms = np.column_stack([np.ones(len(lanes)), length])
    for table in (surcharges.lane, surcharges.rate):
        slopes = np.linalg.lstsq(terms[:count], table[lanes[:count]], rcond=None)[0]
        table[others] = terms[count:] @ slopes


def _difference(one: Floats, other: Floats) -> Floats:
    return np.where(np.isclose(one, other, rtol=AGREEMENT, atol=0), 0.0, one - other)
