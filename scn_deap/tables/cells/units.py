"""Brings each number into the network's units, and names the units that it cannot convert."""

from collections.abc import Collection
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, cast, get_args

from scn_deap.model.arrays import Floats
from scn_deap.model.units import Period
from scn_deap.tables.cells.numbers import rounded
from scn_deap.tables.cells.unit_words import (
    KM,
    LOADS,
    PIECES,
    Unit,
    goods_ratio,
    period_ratio,
    read_unit,
)
from scn_deap.tables.findings import Findings
from scn_deap.tables.vocabulary import COST_COLUMNS, FLOW_COLUMNS, SITE_TABLES, UNIT_COST_COLUMNS

CURRENCY, PERIOD = "currency", "period"
# Products' own units, their common size and a site's load need not be counted alike.
OWN, SIZE, LOAD = "products' unit", "unit of goods", "unit of load"

_ONE = Fraction(1)
_SHARED_SIGNS: dict[str, tuple[str, ...]] = {"kr": ("sek", "nok", "dkk"), "¥": ("jpy", "cny")}
_SHARED_SIGNS["$"] = ("usd", "cad", "aud", "nzd", "sgd", "mxn")
# Horizons that planners mean as one whole period, as they count only its working days or weeks.
_WHOLE = {
    ("day", "week"): (5, 7),
    ("day", "month"): (20, 31),
    ("day", "quarter"): (60, 92),
    ("day", "year"): (220, 366),
    ("week", "month"): (4, 4.5),
    ("week", "year"): (46, 53),
}
_NOT_KM = {"m", "metres", "meters", "min", "mins", "minutes", "hours"}
# A horizon within this share of one whole period is taken for it without a warning.
_EXACT = 0.02
_STATE_IT = "state its unit in a mapping"


class Stated(NamedTuple):
    """A unit and its place. It is `firm` if a setting or the demand gives it."""

    unit: str
    where: str
    firm: bool = False


class Subject(NamedTuple):
    """Some numbers: their column, what their goods are counted in, and their place."""

    table: str
    name: str
    measure: str
    where: str

    @property
    def is_flow(self) -> bool:
        return self.name in FLOW_COLUMNS and self.table != "vehicles"


@dataclass
class Measures:
    """The network's units: for each kind, the first that was stated.

    Others are converted only to a firm one, as numbers without a unit are in that.
    """

    stated: dict[str, Stated] = field(default_factory=dict)
    # Which of OWN and LOAD differ from SIZE.
    apart: Collection[str] = ()
    periods: float = 1.0

    def unit(self, kind: str) -> str:
        return self.stated[kind].unit if kind in self.stated else ""

    @property
    def period(self) -> Period:
        """Hours are read as days."""
        stated = self.unit(PERIOD)
        return cast(Period, stated) if stated in get_args(Period) else "day"

    def subject(self, table: str, name: str, where: str, by_product: bool) -> Subject:
        own = name != "usage" and (table == "site_products" or name in ("demand", "demand_sd"))
        if own or (by_product and name == "unit_cost"):
            measure = OWN
        else:
            at_site = table in (*SITE_TABLES, "site_options", "site_products")
            measure = LOAD if at_site else SIZE
        return Subject(table, name, measure if measure in self.apart else SIZE, where)

    def converted(self, values: Floats, unit: Unit, subject: Subject, findings: Findings) -> Floats:
        factor = _Conversion(self, unit, subject, findings).factor()
        if factor == 1:
            return values
        # Rounded, so that 1.1 thousand is a whole 1,100.
        return rounded(values * factor.numerator / factor.denominator, digits=15)


def same_currency(one: str, other: str) -> bool:
    return (
        one == other or one in _SHARED_SIGNS.get(other, ()) or other in _SHARED_SIGNS.get(one, ())
    )


class _Conversion:
    """Each part of a unit gives a factor, and a reason for it."""

    def __init__(
        self, measures: Measures, unit: Unit, subject: Subject, findings: Findings
    ) -> None:
        self.measures, self.unit, self.subject, self.findings = measures, unit, subject, findings
        self.reasons: list[str] = []

    def factor(self) -> Fraction:
        unit, name = self.unit, self.subject.name
        if unit == Unit() or name not in {*FLOW_COLUMNS, *COST_COLUMNS, "km", "periods", "size"}:
            return _ONE
        self._check_words()
        factor = unit.scale * self._for_goods() * self._for_period() * self._for_distance()
        if factor != 1:
            self._warn(
                f"multiplied by {float(factor):,.9g}, as its unit says"
                f"{''.join(f'; {reason}' for reason in self.reasons)}."
            )
        return factor

    def _check_words(self) -> None:
        unit, subject = self.unit, self.subject
        for currency in unit.currencies:
            first = self.measures.stated.setdefault(CURRENCY, Stated(currency, subject.where))
            if not same_currency(currency, first.unit):
                self._conflict(CURRENCY, currency, first)
            elif currency in _SHARED_SIGNS.get(first.unit, ()):
                self.measures.stated[CURRENCY] = Stated(currency, subject.where)
        # As in 't per truck' and 'kg per case'.
        each = subject.table == "vehicles" or subject.name == "size"
        unknown = [word for word in unit.unknown if not (each and read_unit(word).goods)]
        if subject.name == "km" and _NOT_KM & {*unknown, unit.goods}:
            self._error("this is not in km. Convert it.")
        elif unknown:
            self._warn(
                f"'{' '.join(unknown)}' is not understood as a unit, and makes no difference. "
                f"If it should, convert the numbers, or {_STATE_IT}."
            )

    def _for_goods(self) -> Fraction:
        given, subject = self.unit.goods, self.subject
        is_cost = subject.name in UNIT_COST_COLUMNS
        if not (is_cost or subject.name in (*FLOW_COLUMNS, "size")):
            if given and subject.name in ("fixed_cost", "closing_cost"):
                self._warn(f"its unit has {given}, but it is read as paid once, whatever the load.")
            return _ONE
        if not given or (
            given == PIECES and (is_cost or subject.measure not in self.measures.stated)
        ):
            return _ONE
        per_load = f"If one holds several units, {_STATE_IT}, such as 'EUR per 24 units'."
        if is_cost and given in LOADS and subject.measure not in self.measures.stated:
            self._warn(f"a cost for whole {given}, but read as that of one unit. {per_load}")
            return _ONE
        first = self.measures.stated.setdefault(subject.measure, Stated(given, subject.where))
        ratio = goods_ratio(given, first.unit)
        if ratio is not None and (first.firm or ratio == 1):
            self.reasons += [f"converted from {given} to {first.unit}"] * (ratio != 1)
            return 1 / ratio if is_cost else ratio
        if PIECES in (given, first.unit) and not {given, first.unit} & LOADS.keys():
            self._warn(
                f"the {subject.measure} is {given}, but {first.unit} in {first.where}. They are "
                f"read as the same. If they are not, convert the numbers, or {_STATE_IT}."
            )
        elif ratio is None:
            remedy = per_load if is_cost and given in LOADS else ""
            self._conflict(subject.measure, given, first, remedy)
        else:
            self._conflict(subject.measure, given, first, "Or name one in the setting unit.")
        return _ONE

    def _for_period(self) -> Fraction:
        given, subject = self.unit.period, self.subject
        if not given or subject.name == "km":
            return _ONE
        if subject.name == "fixed_cost":
            return self._for_horizon(given)
        if subject.name == "periods":
            wanted = self.measures.unit(PERIOD) or "day"
            if (length := period_ratio(given, wanted)) is None:
                self._error(f"give the horizon in {wanted}s.")
            self.reasons.append(f"the horizon is counted in {wanted}s")
            return length or _ONE
        if not subject.is_flow:
            if subject.name != "closing_cost" and (given, subject.measure) != ("hour", LOAD):
                once = "trip" if subject.table == "vehicles" else "unit"
                self._warn(f"per {given}, but read as for one {once}, however long it takes.")
            return _ONE
        first = self.measures.stated.setdefault(PERIOD, Stated(given, subject.where))
        if given == first.unit:
            return _ONE
        ratio = period_ratio(first.unit, given)
        if ratio is None or not first.firm:
            self._conflict(PERIOD, given, first, "Or name one in the setting period." * bool(ratio))
            return _ONE
        every_day = ", with work on every day" * ("day" in (given, first.unit))
        self.reasons.append(f"converted from per {given} to per {first.unit}{every_day}")
        return ratio

    def _for_horizon(self, given: str) -> Fraction:
        """A fixed cost for some period, as that of the horizon."""
        count, stated = self.measures.periods, self.measures.unit(PERIOD)
        period = stated or "day"
        least, most = _WHOLE.get((period, given), (0, 0))
        ratio = period_ratio(period, given)
        if ratio and least <= count <= most:
            if abs(count * ratio - 1) > _EXACT:
                self._warn(
                    f"paid once, as the {count:g} {period}s are taken for a working {given}."
                )
            return _ONE
        if ratio is None or not (stated or given == period):
            self._warn(
                f"per {given}, but read as the cost of the whole horizon. To have it converted, "
                "say with the setting period what the demand is per: day, week, month or year."
            )
            return _ONE
        self.reasons.append(f"it is per {given}, and the horizon has {count:g} {period}s")
        return ratio * Fraction(repr(count))

    def _for_distance(self) -> Fraction:
        given, subject = self.unit.distance, self.subject
        if not given:
            return _ONE
        by_lane = subject.table == "lanes" and subject.name == "unit_cost" and self.unit.goods
        if not by_lane and subject.name not in ("km", "cost_per_km", "cost_per_unit_km"):
            if subject.name == "unit_cost":
                self._error(
                    "give the cost of the whole lane, or use cost_per_unit_km. If it is for each "
                    f"unit and km, {_STATE_IT}, such as 'EUR per unit km'."
                )
            else:
                self._warn(f"its unit has {given}, but it is read as the same at any distance.")
            return _ONE
        self.reasons += [f"converted from {given}"] * (given != "km")
        return KM[given] if subject.name == "km" else 1 / KM[given]

    def _conflict(self, kind: str, given: str, first: Stated, remedy: str = "") -> None:
        text = f"the {kind} is {given}, but {first.unit} in {first.where}. Convert to one."
        self._error(f"{text} {remedy}".strip())

    def _warn(self, text: str) -> None:
        self.findings.warn(self.subject.where, text)

    def _error(self, text: str) -> None:
        self.findings.error(self.subject.where, text)
