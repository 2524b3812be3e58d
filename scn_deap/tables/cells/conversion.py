"""Brings each number into the network's units, and names the units that it cannot convert."""

from fractions import Fraction

from scn_deap.model.arrays import Floats
from scn_deap.tables.cells.numbers import rounded
from scn_deap.tables.cells.unit_words import (
    KM,
    LOADS,
    PIECES,
    TONS,
    Unit,
    goods_ratio,
    period_ratio,
    read_unit,
)
from scn_deap.tables.cells.units import CURRENCY, LOAD, PERIOD, SIZE, Measures, Stated, Subject
from scn_deap.tables.findings import Findings
from scn_deap.tables.vocabulary import COST_COLUMNS, CURRENCIES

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
_TIMES = {"min", "mins", "minutes", "hours"}
# The kinds of column that count goods, that are for each unit of them, and that have a unit at all.
_AMOUNTS = ("flow", "stock", "size")
_RATES = ("unit_cost", "stock_cost", "co2")
_MEASURED = (*_AMOUNTS, *_RATES, "cost", "co2_price", "km", "duration")
# Units in which capacities and rates are often given where demand is not.
_BULK = ("kt", "ktons", "Mt", "cwt")
# Stored networks hold these beside units that do not convert, so that is a doubt and no error.
_TOLERATED = {"cwt", "oz", "pound", "pounds", "short tons", "long tons", "ft3"}
# A horizon within this share of one whole period is taken for it without a warning.
_EXACT = 0.02
_STATE_IT = "state its unit in a mapping"


def converted(
    values: Floats, unit: Unit, subject: Subject, measures: Measures, findings: Findings
) -> Floats:
    factor = _Conversion(measures, unit, subject, findings).factor()
    if factor == 1:
        return values
    # Rounded, so that 1.1 thousand is a whole 1,100.
    return rounded(values * float(factor.numerator) / float(factor.denominator), digits=15)


def same_currency(one: str, other: str) -> bool:
    return (
        one == other or one in _SHARED_SIGNS.get(other, ()) or other in _SHARED_SIGNS.get(one, ())
    )


class _Conversion:
    """Each part of a unit gives a factor, and a reason for it."""

    def __init__(
        self, measures: Measures, unit: Unit, subject: Subject, findings: Findings
    ) -> None:
        self.measures, self.subject, self.findings = measures, subject, findings
        self.kind = "duration" if subject.name == "periods" else subject.kind
        self.is_length = self.kind == "km"
        self.unit = unit.as_length() if self.is_length else unit
        self.reasons: list[str] = []

    def factor(self) -> Fraction:
        name = self.subject.name
        if name == "usage":
            self._check_usage()
        elif self.subject.table in ("limits", "bom") and self.unit != Unit():
            self._doubt("its unit is not applied. If the other tables have another, convert it.")
        if self.kind not in _MEASURED:
            return _ONE
        factor = self._for_co2()
        self._guess()
        self.measures.see(self.unit)
        self._check_words()
        factor *= self.unit.scale * self._for_goods() * self._for_period() * self._for_distance()
        if factor != 1:
            self._warn(
                f"multiplied by {float(factor):,.9g}, as its unit says"
                f"{''.join(f'; {reason}' for reason in self.reasons)}."
            )
        return factor

    def _for_co2(self) -> Fraction:
        """To kg. It takes the mass of CO2 out of the unit, as the g of 'g per t'."""
        unit = self.unit
        if self.kind not in ("co2", "co2_price"):
            return _ONE
        others = tuple(word for word in unit.unknown if not read_unit(word).goods)
        has_mass = self.kind == "co2_price" or not unit.per or others != unit.unknown
        kg = goods_ratio(unit.goods, "kg", us_tons=self.measures.us_tons)
        if kg is None or not has_mass:
            return _ONE
        self.unit = unit._replace(goods=unit.per * (self.kind == "co2"), unknown=others)
        self.reasons += [f"CO2 is converted from {unit.goods} to kg"] * (kg != 1)
        self._explain_masses({unit.goods, "kg"})
        return kg if self.kind == "co2" else 1 / kg

    def _guess(self) -> None:
        """What a unit leaves open, and the kind of column or the other units suggest."""
        unit, name = self.unit, self.subject.name
        is_money = name in COST_COLUMNS
        if unit.guess:
            self._doubt(f"{unit.guess}. To confirm, {_STATE_IT}.")
        elif name in ("km", "to_km") and not unit.distance and self.measures.in_miles:
            self.unit = unit._replace(distance="miles")
            self._doubt(f"read as miles, as other titles are in miles. To confirm, {_STATE_IT}.")
        elif unit.distance == "metres" and self.measures.looks_american:
            self._doubt(f"read as metres. If these are miles, {_STATE_IT}.")
        elif is_money and unit.goods == "pounds" and not (unit.currencies or unit.per):
            self.unit = unit._replace(goods="")  # sterling
        elif (unit.lot > 1 and is_money) or (unit.lot < 1 and self.kind not in _RATES):
            self.unit = unit._replace(scale=unit.scale / unit.lot)
            self._doubt(
                f"the {int(max(unit.lot, 1 / unit.lot)):,} in its unit is not applied, as it may "
                f"be no scale. If it is, {_STATE_IT}, such as 'thousand EUR' or 'EUR per 100 kg'."
            )

    def _check_usage(self) -> None:
        unit, load = self.unit, self.measures.unit(self.subject.measure)
        unknown = [word for word in unit.unknown if not read_unit(word).goods]
        other = load and unit.goods not in ("", PIECES) and goods_ratio(unit.goods, load) != 1
        if unknown or other or unit.scale != 1:
            self._doubt(
                "read as typed, in the unit of the site's capacity for one unit of the product. "
                "If it is in another, convert the numbers."
            )

    def _check_words(self) -> None:
        unit, subject = self.unit, self.subject
        for currency in unit.currencies:
            first = self._first(CURRENCY, currency)
            if not same_currency(currency, first.unit):
                self._conflict(CURRENCY, currency, first)
            elif currency in _SHARED_SIGNS.get(first.unit, ()) and not subject.is_later:
                self.measures.stated[CURRENCY] = Stated(currency, subject.where)
        # As in 't per truck' and 'kg per case'.
        each = subject.table in ("vehicles", "rates") or subject.name == "size"
        unknown = [word for word in unit.unknown if not (each and read_unit(word).goods)]
        if subject.name == "km" and _TIMES & {*unknown, unit.goods}:
            self._error("this is a time. Give the distance, in km or miles.")
        elif unknown or (self.is_length and (unit.goods or unit.period)):
            self._doubt(
                f"'{' '.join(unknown) or unit.goods or unit.period}' is not understood as a "
                f"unit here, and is not applied. Convert the numbers, or {_STATE_IT}."
            )

    def _for_goods(self) -> Fraction:
        given, subject = self.unit.goods, self.subject
        is_cost = self.kind in _RATES and subject.name not in ("co2_per_km", "max_co2")
        if not (is_cost or self.kind in _AMOUNTS):
            if given and subject.name in ("fixed_cost", "closing_cost", "investment"):
                self._doubt(f"its unit has {given}, but it is read as paid once for any load.")
            return _ONE
        if not given or (
            given == PIECES and (is_cost or subject.measure not in self.measures.stated)
        ):
            return _ONE
        per_load = f"If one holds several units, {_STATE_IT}, such as 'EUR per 24 units'."
        if is_cost and given in LOADS and subject.measure not in self.measures.stated:
            self._doubt(f"a cost for whole {given}, but read as that of one unit. {per_load}")
            return _ONE
        first = self._first(subject.measure, given)
        ratio = goods_ratio(given, first.unit, us_tons=self.measures.us_tons)
        tolerated = subject.is_later or bool({given, first.unit} & _TOLERATED)
        assumed = first.unit in _BULK or (tolerated and ratio not in (None, 1))
        if assumed and not first.firm and subject.measure == SIZE:
            self.findings.doubt(
                first.where,
                f"in {first.unit}. The demand states no unit, so it is read as the same. "
                "Give the setting unit to confirm that, or to have this converted.",
            )
        if ratio is not None and (first.firm or ratio == 1 or tolerated):
            self.reasons += [f"converted from {given} to {first.unit}"] * (ratio != 1)
            self._explain_masses({given, first.unit})
            return 1 / ratio if is_cost else ratio
        if tolerated or (PIECES in (given, first.unit) and not {given, first.unit} & LOADS.keys()):
            self._doubt(
                f"the {subject.measure} is {given}, but {first.unit} in {first.where}. They are "
                f"read as the same. If they are not, convert the numbers, or {_STATE_IT}."
            )
        elif ratio is None:
            remedy = per_load if is_cost and given in LOADS else ""
            self._conflict(subject.measure, given, first, remedy)
        else:
            self._conflict(subject.measure, given, first, "Or name one in the setting unit.")
        return _ONE

    def _explain_masses(self, pair: set[str]) -> None:
        """Tons and hundredweights differ between countries."""
        measures = self.measures
        dollars = measures.seen & set(CURRENCIES.values()) <= {"$", "usd", "cad"}
        if len(pair & TONS.keys()) == 1 and len(pair) == 2:
            taken = "a ton is taken for " + ("2,000 lb" if measures.us_tons else "1,000 kg")
            sure = dollars if measures.us_tons else not measures.looks_american
            others = "'short tons', 'long tons' or 'tonnes'"
        elif "cwt" in pair and len(pair) == 2:
            taken, sure, others = "a cwt is taken for 100 lb", dollars, "'100 lb' or '112 lb'"
        else:
            return
        if sure:
            self.reasons.append(taken)
        else:
            self._doubt(f"{taken}. Say which it is, in the title or a mapping: {others}.")

    def _for_period(self) -> Fraction:
        given, subject = self.unit.period, self.subject
        wanted = self.measures.unit(PERIOD) or "day"
        if self.kind == "duration" and self.unit.goods == "hours" and subject.is_later:
            return (period_ratio("day", wanted) or Fraction(24)) / 24
        if not given or self.is_length:
            return _ONE
        if subject.name in ("fixed_cost", "max_co2"):
            return self._for_horizon(given)
        if self.kind in ("duration", "stock_cost"):
            if (length := period_ratio(given, wanted)) is None:
                self._refuse(f"in {given}s, but the network's period is the {wanted}. Convert it.")
            elif subject.is_later and PERIOD not in self.measures.stated and length != 1:
                self._doubt("converted to days, as no period is stated. Give the setting period.")
            self.reasons.append(f"time is counted in {wanted}s")
            return (length or _ONE) ** (1 if self.kind == "duration" else -1)
        if not subject.is_flow:
            if subject.name != "closing_cost" and (given, subject.measure) != ("hour", LOAD):
                once = "trip" if subject.table == "vehicles" else "unit"
                self._doubt(f"per {given}, but read as for one {once}, however long it takes.")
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
            self._doubt(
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
        by_lane = subject.table in ("lanes", "rates") and self.kind in _RATES and self.unit.goods
        if not (by_lane or self.is_length or subject.name.endswith("_km")):
            if self.kind == "co2":
                self._error("give the CO2 of the whole lane, or use the setting co2_per_unit_km.")
            elif subject.name == "unit_cost":
                self._error(
                    "give the cost of the whole lane, or use cost_per_unit_km. If it is for each "
                    f"unit and km, {_STATE_IT}, such as 'EUR per unit km'."
                )
            else:
                self._doubt(f"its unit has {given}, but it is read as the same at any distance.")
            return _ONE
        self.reasons += [f"converted from {given}"] * (given != "km")
        return KM[given] if self.is_length else 1 / KM[given]

    def _conflict(self, kind: str, given: str, first: Stated, remedy: str = "") -> None:
        text = f"the {kind} is {given}, but {first.unit} in {first.where}. Convert to one."
        self._refuse(f"{text} {remedy}".strip())

    def _first(self, kind: str, given: str) -> Stated:
        """The network's unit of this kind, which is the given one if it has none yet."""
        own, stated = Stated(given, self.subject.where), self.measures.stated
        return stated.get(kind, own) if self.subject.is_later else stated.setdefault(kind, own)

    def _refuse(self, text: str) -> None:
        (self._doubt if self.subject.is_later else self._error)(text)

    def _warn(self, text: str) -> None:
        self.findings.warn(self.subject.where, text)

    def _doubt(self, text: str) -> None:
        self.findings.doubt(self.subject.where, text)

    def _error(self, text: str) -> None:
        self.findings.error(self.subject.where, text)
