"""What a change is aimed at: places or lanes, and perhaps a product, vehicle or option there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from scn_deap.errors import suggestion
from scn_deap.model.arrays import Flags
from scn_deap.model.network import Echelon, Network
from scn_deap.tables.cells.names import NameIndex
from scn_deap.tables.vocabulary import (
    COLUMNS,
    EXISTING,
    KINDS,
    NODE_TABLES,
    TABLES,
    echelon_named,
    fold,
    key,
    proper_name,
)
from scn_deap.tables.what_if.changes import Change, changeable, splits

SITE_KINDS = [kind for echelon, kind in KINDS.items() if echelon != Echelon.RETAILER]
_LANE_FIELDS = ("status", *changeable("lanes"))
_OPTION_FIELDS = ("status", *changeable("site_options"), "holding_cost")
_HANDLING_FIELDS = ("status", *changeable("site_products"), "holding_cost")
_VEHICLE_FIELDS, _DEMAND_FIELDS = changeable("vehicles"), changeable("demand")


@dataclass(frozen=True, eq=False)
class Target:
    """Flags for nodes, lanes and so on; None where the change names none."""

    kind: str
    nodes: Flags | None = None
    lanes: Flags | None = None
    products: Flags | None = None
    vehicles: Flags | None = None
    options: Flags | None = None
    limits: Flags | None = None
    bills: Flags | None = None


def target_of(network: Network, change: Change) -> Target:
    """The one meaning of `change.who` that has the field."""
    finder, who, field = _Finder(network), change.who, change.field
    if not who:
        return _everything(network, change)
    if not (meanings := finder.meanings(who)):
        raise change.error(finder.unknown(who))
    fitting = [target for target in meanings if field in _fields(network, target)]
    if fitting[1:] and _is_pattern(who) and all(it.kind in SITE_KINDS for it in fitting):
        return Target("site", np.any([it.nodes for it in fitting if it.nodes is not None], axis=0))
    if len(fitting) > 1:
        kinds = [target.kind for target in fitting]
        raise change.error(
            f"'{who}' is both a {' and a '.join(kinds)}. Say which, as in '{kinds[0]} {who}'."
        )
    if fitting:
        return fitting[0]
    tables = [table for table in NODE_TABLES.values() if field in COLUMNS[table]]
    if tables and meanings[0].kind in KINDS.values():
        owners = " and ".join(tables)
        raise change.error(f"'{who}' has no {field}: only {owners} in the network do.")
    others = ", ".join(_fields(network, meanings[0]))
    hint = " Name a site or lane before it for more." * (meanings[0].kind == "product")
    raise change.error(f"'{who}' has no {field}. Of a {meanings[0].kind}, change: {others}.{hint}")


def period_of(network: Network, change: Change) -> tuple[Change, int | None]:
    """A change such as 'P1.Jul.capacity=0' without its period, and that period if it has one."""
    if network.periods is None or _Finder(network).meanings(change.who):
        return change, None
    index, who = NameIndex(network.periods.names), change.who
    for head, tail in splits(who):
        for name, rest in ((tail, head), (head, tail)):
            if found := index.find(name):
                return replace(change, who=rest, dated=True), found[0]
    return change, None


def check_dated(network: Network, target: Target, change: Change) -> None:
    """Only what a table can state for one period may differ in it."""
    at_sites = target.nodes is not None and target.nodes[: network.site_count].any()
    if target.lanes is not None or target.limits is not None:
        fields = _fields(network, target)
    elif at_sites and target.products is not None:
        fields = changeable("site_products")
    elif at_sites and target.nodes is not None:
        sized = network.options is not None and target.nodes[network.options.site].any()
        fields = ("status",) if sized else changeable("site_periods")
    else:
        fields = _DEMAND_FIELDS
    if change.column not in fields or (change.field == "status" and key(change.value) in EXISTING):
        raise change.error(f"this {change.field} is the same in all periods. Leave out the period.")


def _everything(network: Network, change: Change) -> Target:
    """All that has the field. Where both sites and lanes have it, the sites."""
    if change.field == "unit_cost":
        raise change.error("say whose cost: lanes.unit_cost, plants.unit_cost, or a site's.")
    if change.field in changeable("limits"):
        raise change.error(f"say of which limit, as in 'NAME.{change.field}={change.value}'.")
    if change.field in changeable("bom"):
        raise change.error("say of which product and component, as in 'bike.wheel.quantity=2'.")
    if change.field in ("size", "usage"):
        raise change.error("say of what, as in 'tea.size=2' or 'P1.tea.usage=0.5'.")
    if change.field == "co2":
        raise change.error("say whose: lanes.co2, plants.co2, or a site's.")
    owners = [e for e, table in NODE_TABLES.items() if change.field in COLUMNS[table]]
    if not owners and change.field in _LANE_FIELDS:
        return Target("lane", lanes=np.ones(len(network.lane_to), np.bool_))
    if not owners:
        target = Target("vehicle", vehicles=np.ones(len(network.vehicles.names), np.bool_))
        there = bool(network.vehicles.names)
    else:
        target = Target("place", np.isin(network.echelon, owners))
        there = bool(np.isin(owners, network.echelon).any())
    if not there:
        raise change.error(f"nothing in the network has a {change.field}.")
    return target


def _fields(network: Network, target: Target) -> tuple[str, ...]:
    if target.lanes is not None:
        return _LANE_FIELDS if target.products is None else ("status", "unit_cost")
    if target.vehicles is not None:
        return (
            *_VEHICLE_FIELDS,
            *(name for name in _LANE_FIELDS if name not in ("capacity", "km")),
        )
    if target.options is not None:
        return _OPTION_FIELDS
    if target.limits is not None or target.bills is not None:
        return changeable("limits" if target.bills is None else "bom")
    if target.nodes is None:
        return tuple(dict.fromkeys((*_DEMAND_FIELDS, *changeable("products"))))
    tables = [NODE_TABLES[Echelon(echelon)] for echelon in np.unique(network.echelon[target.nodes])]
    if target.products is not None and tables:
        return _DEMAND_FIELDS if tables == ["retailers"] else _HANDLING_FIELDS
    return tuple(name for table in tables for name in changeable(table))


def _is_pattern(who: str) -> bool:
    return "*" in who or "?" in who


def _matching(pattern: str, names: Sequence[str]) -> Flags:
    """The names that fit a text with * or ?, whatever their case. A bracket is only a bracket."""
    if not _is_pattern(pattern):
        return np.zeros(len(names), np.bool_)
    plain = fold(pattern).replace("[", "[[]")
    return np.array([fnmatchcase(fold(name), plain) for name in names], np.bool_)


class _Finder:
    def __init__(self, network: Network) -> None:
        self.network, self.index = network, NameIndex(network.names, network.echelon)
        self.names = {
            "product": network.products.names if network.products else (),
            "vehicle": network.vehicles.names,
            "option": network.options.names if network.options else (),
            "limit": network.limits.names if network.limits else (),
        }

    def meanings(self, who: str) -> list[Target]:
        """A name as a whole goes before its reading as two, such as 'DC1.large'."""
        if whole := [*self._places(who), *self._lanes(who), *self._parts(who)]:
            if _is_pattern(who) and (exact := self._named_exactly(who, whole)):
                return exact
            return whole
        for head, tail in list(splits(who))[:0:-1]:
            parts = self._parts(tail)
            wholes = self.meanings(head) if parts else []
            if both := [t for w in wholes for part in parts if (t := self._within(w, part))]:
                return both
        return []

    def _named_exactly(self, who: str, found: list[Target]) -> list[Target]:
        """A product, vehicle or option whose own name holds a * or ? is no pattern."""
        return [it for it in found if fold(who) in map(fold, self.names.get(it.kind, ()))]

    def unknown(self, who: str) -> str:
        if _is_pattern(who) and "->" not in who:
            return f"no name fits '{who}'. A * stands for any letters, and a ? for one."
        for head, tail in list(splits(who, r"[.:]"))[:0:-1]:
            if any(self.names.values()) and self.meanings(head):
                names = [name for names in self.names.values() for name in names]
                others = [name for name in dict.fromkeys(names) if fold(name) != fold(tail)]
                hint = suggestion(tail, others) if others else "Check the name."
                return f"'{head}' has no product, vehicle or option '{tail}'. {hint}"
        if "->" in who:
            return f"the network has no lane {who}. Check both names."
        kinds = ["site", "retailer", *(kind for kind, names in self.names.items() if names)]
        names = [*self.network.names, *(name for names in self.names.values() for name in names)]
        return NameIndex(names).unknown(who, f"{', '.join(kinds[:-1])} or {kinds[-1]}")

    def _places(self, who: str) -> list[Target]:
        """A name, a table, or both, as in 'plants.Almaty'."""
        echelons, numbers = self.network.echelon, np.arange(len(self.network.names))
        if found := self.index.find(who):
            return [Target(KINDS[Echelon(e)], numbers == node) for e, node in found.items()]
        if (echelon := echelon_named(who)) is not None and not _is_pattern(who):
            return [Target(KINDS[echelon], echelons == echelon)]
        kinds = [(e, name) for kind, name in splits(who) if (e := echelon_named(kind)) is not None]
        for echelon, name in kinds:
            if echelon in self.index.find(name):
                return [Target(KINDS[echelon], numbers == self.index.find(name)[echelon])]
        readings = [([*Echelon], who), *(([echelon], name) for echelon, name in kinds)]
        for among, pattern in readings:
            fits = _matching(pattern, self.network.names)
            each = ((KINDS[e], fits & (echelons == e)) for e in among)
            if targets := [Target(kind, nodes) for kind, nodes in each if nodes.any()]:
                return targets
        return []

    def _lanes(self, who: str) -> list[Target]:
        """Those meant by 'lanes' or 'FROM->TO'."""
        network = self.network
        if self.index.knows(who):
            return []
        if proper_name(who, TABLES) == "lanes" and not _is_pattern(who):
            return [Target("lane", lanes=np.ones(len(network.lane_to), np.bool_))]
        for ends in list(splits(who, "->"))[1:]:
            places = [[t.nodes for t in self._places(end) if t.nodes is not None] for end in ends]
            if all(places):
                origins, targets = (np.any(nodes, axis=0) for nodes in places)
                if (lanes := origins[network.lane_from] & targets[network.lane_to]).any():
                    return [Target("lane", lanes=lanes)]
        return []

    def _parts(self, who: str) -> list[Target]:
        """Products, vehicles or options: by name, by kind and name, or all of a table."""
        found = []
        for kind, names in self.names.items():
            said = [
                name
                for word, name in splits(who)
                if key(word) in ("", kind, f"{kind}s") and (key(word) or name == who)
            ]
            for spell in (str, fold):
                chosen = np.isin([spell(name) for name in names], [spell(name) for name in said])
                if chosen.any():
                    break
            else:
                chosen = np.full(len(names), key(who) == f"{kind}s" and not _is_pattern(who))
                for pattern in said if not self.index.knows(who) else ():
                    chosen |= _matching(pattern, names)
            if chosen.any():
                found.append(Target(kind, **{f"{kind}s": chosen}))
        return found

    def _within(self, whole: Target, part: Target) -> Target | None:
        """The part at some places or on some lanes, if it is to be found there."""
        network = self.network
        if part.products is not None and whole.kind in (*KINDS.values(), "lane"):
            return replace(whole, kind=f"product of a {whole.kind}", products=part.products)
        if part.products is not None and whole.products is not None and whole.kind == "product":
            rows = whole.products[network.bills.product] & part.products[network.bills.component]
            return Target("component", bills=rows) if rows.any() else None
        if part.vehicles is not None and whole.lanes is not None:
            lanes = whole.lanes & np.append(part.vehicles, False)[network.all_lane_terms.vehicle]
            return replace(whole, lanes=lanes) if lanes.any() else None
        if part.options is not None and whole.nodes is not None and network.options:
            options = part.options & whole.nodes[network.options.site]
            return Target("option", options=options) if options.any() else None
        return None
