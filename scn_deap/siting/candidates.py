"""The network with the sites that were found as candidate DCs, and their lanes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from scn_deap.atomic import write_text
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.greenfield import Greenfield
from scn_deap.model.network import Echelon, Status
from scn_deap.model.transport import great_circle_km, on_unit_sphere
from scn_deap.tables.findings import Findings
from scn_deap.tables.readers.distances import Distances
from scn_deap.tables.writing.clean import needs_verbatim, network_tables
from scn_deap.tables.writing.columns import Columns, kinds, picked
from scn_deap.tables.writing.write import write_tables

# What a candidate takes from the DCs that there are, as their median.
_TYPICAL = {"capacity": "capacity", "fixed_cost": "fixed_cost", "holding_cost": "unit_cost"}
_TYPICAL |= {it: it for it in ("storage", "stock_cost", "lead_time", "order_cost", "investment")}
_TYPICAL |= {"co2": "site_co2"}


class Candidates:
    """They are numbered after the network's nodes. `notes` say what was assumed for them."""

    def __init__(self, found: Greenfield, distances: Distances | None) -> None:
        centres = [it for siting in found.sitings.values() for it in siting.centres if not it.kept]
        self.centres = list({centre.name: centre for centre in centres[::-1]}.values())[::-1]
        self.network, self.distances, self.notes = found.network, distances, list[str]()
        network, count = found.network, len(self.centres)
        self.names = (*network.names, *(centre.name for centre in self.centres))
        self.echelon = np.r_[network.echelon, np.full(count, Echelon.DC)]
        self.points = on_unit_sphere(
            np.r_[network.latitude, [centre.latitude for centre in self.centres]],
            np.r_[network.longitude, [centre.longitude for centre in self.centres]],
        )
        self.rate = distances.settings.cost_per_unit_km if distances else None
        self.reach = distances.settings.max_delivery_km if distances else None

    def tables(self) -> dict[str, Columns]:
        network, tables = self.network, network_tables(self.network)
        if not self.centres:
            return tables
        tables["dcs"] = _stacked(tables.get("dcs", {}), self._dcs())
        if len(network.lane_to) or (self.distances and self.distances.tariff):
            for lanes in self._lanes():
                tables["lanes"] = _stacked(tables["lanes"], lanes)
            return tables
        del tables["lanes"]
        if self.rate is None:
            self.notes.append("No freight rate was given, so cost_per_unit_km is 1. Type yours.")
        added = {"cost_per_unit_km": 1 if self.rate is None else self.rate}
        added |= {"max_delivery_km": self.reach} if self.reach else {}
        settings: Columns = {"setting": list(added), "value": list(added.values())}
        return tables | {"settings": _stacked(tables["settings"], settings)}

    def _dcs(self) -> Columns:
        network, count = self.network, len(self.centres)
        columns: dict[str, Sequence[str | float]] = {
            name: [getattr(centre, name) for centre in self.centres]
            for name in ("name", "latitude", "longitude")
        }
        usable = (network.site_echelon == Echelon.DC) & (network.status != Status.CLOSED)
        new = usable & ~network.open_today
        if not usable.any():
            self.notes.append("The new DCs have no costs or capacities yet. Type them in dcs.csv.")
            return columns
        for name, attribute in _TYPICAL.items():
            values = np.sort(getattr(network, attribute)[new if new.any() else usable])
            if np.isfinite(median := values[(len(values) - 1) // 2]):
                columns |= (
                    {name: [float(median)] * count}
                    if median or name in ("storage", "stock_cost")
                    else {}
                )
        others = "other candidates" if new.any() else "others"
        self.notes.append(f"The new DCs have the median costs and capacity of the {others}.")
        return columns

    def _lanes(self) -> list[Columns]:
        """From each site of the echelon before the DCs, and to each retailer."""
        network, found = self.network, list[Columns]()
        new = np.arange(len(network.names), len(self.names))
        before = network.echelon[network.echelon < Echelon.DC].max(initial=-1)
        sources, retailers = (
            np.flatnonzero(network.echelon == it) for it in (before, Echelon.RETAILER)
        )
        for origins, ends in ((sources, new), (new, retailers)):
            origin, end = origins.repeat(len(ends)), np.tile(ends, len(origins))
            km = network.road_factor * great_circle_km(self.points[:, origin], self.points[:, end])
            kept = km <= (self.reach if ends is retailers and self.reach else np.inf)
            if np.isnan(km).any():
                self.notes.append("Sites and retailers without a place have no lane to a new DC.")
            origin, end, km = origin[kept], end[kept], km[kept]
            if len(km):
                cost = self._costs(origin, end, km)
                columns = {"from": picked(self.names, origin), "to": picked(self.names, end)}
                columns["unit_cost"] = cost.tolist()
                side, nodes = ("to", end) if ends is retailers else ("from", origin)
                found.append(columns | {f"{side}_type": kinds(network, nodes)})
        return found

    def _costs(self, origin: Ints, end: Ints, km: Floats) -> Floats:
        """By the rate cards, or by cost_per_unit_km, or else as the lanes that there are."""
        cost = km * (np.nan if self.rate is None else self.rate)
        if self.distances and (tariff := self.distances.tariff):
            starts = np.r_[tariff.starts, np.full(len(self.centres), tariff.starts[-1])]
            findings = Findings()
            tariff = replace(
                tariff, names=self.names, echelon=self.echelon, starts=starts, findings=findings
            )
            by_cards = tariff.unit_costs(origin, end, km)
            self.notes += findings.errors
            cost = cost if findings.errors else np.where(np.isnan(by_cards), cost, by_cards)
        if np.isnan(cost).any():
            cost = np.where(np.isnan(cost), self._fitted(self.echelon[end[0]], km), cost)
        return cost

    def _fitted(self, arriving: int, km: Floats) -> Floats:
        """A straight line through the costs of the lanes to that echelon, or else of all."""
        network = self.network
        cost = network.lane_cost + network.trip_cost / network.horizon / network.vehicle_capacity
        known = np.isfinite(cost + network.lane_km)
        alike = known & (network.echelon[network.lane_to] == arriving)
        known = alike if alike.any() else known
        what = "from" if arriving == Echelon.RETAILER else "to"
        if not network.lane_km[known].any():
            self.notes.append(f"Nothing prices the lanes {what} the new DCs. Fill in lanes.csv.")
            return km * np.nan
        lengths, cost = network.lane_km[known], cost[known]
        slope, base = np.polyfit(lengths, cost, 1) if np.ptp(lengths) > 1 else (-1.0, 0.0)
        if min(slope, base) < 0:
            slope, base = cost.sum() / lengths.sum(), 0.0
        self.notes.append(
            f"Lanes {what} the new DCs cost {base:.4g} + {slope:.4g} a km for each unit, which is "
            "a straight line through the other lanes' costs."
        )
        return np.asarray(base + slope * km)


def write_candidates(candidates: Candidates, folder: Path) -> None:
    write_tables(candidates.tables(), folder, quoted=needs_verbatim(candidates.network))
    notes = ["The network, with the sites that greenfield found as candidates.", *candidates.notes]
    write_text(folder / "README.txt", "".join(f"{note}\n" for note in dict.fromkeys(notes)))


def _stacked(upper: Columns, lower: Columns) -> Columns:
    parts = [(it, len(next(iter(it.values()), ()))) for it in (upper, lower)]
    return {
        name: [cell for part, count in parts for cell in part.get(name, [""] * count)]
        for name in {**upper, **lower}
    }
