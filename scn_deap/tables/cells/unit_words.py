"""Units as planners write them: 't/a', 'k€ p.a.', 'EUR/tkm', '$ per 100 kg'.

Pint does not suit them: it reads 'kt' as knots, 'pcs' as parsecs and 'k€' as Boltzmann's
constant, and knows no pallets or currencies.
"""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from scn_deap.tables.vocabulary import CURRENCIES, GOODS, PERIODS, fold, groups

# A month is a twelfth of a year. An hour has no entry, as a day's working hours are not known.
DAYS = {"day": Fraction(1), "week": Fraction(7)} | {
    period: Fraction(365, count) for period, count in (("month", 12), ("quarter", 4), ("year", 1))
}
KM = {"km": Fraction(1), "miles": Fraction("1.609344")}
# The units of goods that convert into each other: in kg, and in litres.
SIZES = (
    {"g": Fraction(1, 1000), "lb": Fraction("0.45359237")}
    | {name: Fraction(1000**power) for power, name in enumerate(("kg", "t", "kt", "Mt"))},
    {"l": Fraction(1), "hl": Fraction(100), "m3": Fraction(1000)},
)
LOADS = groups(
    "trucks truck truckload truckloads ftl lorry lorries trip trips load loads vehicle vehicles, "
    "containers container teu feu, shipments shipment delivery deliveries order orders, "
    "wagons wagon railcar railcars"
)
PIECES = "units"

_GOODS = GOODS | LOADS
_GOODS |= groups(
    f"{PIECES} unit pcs pc piece pieces each ea item items шт ед, t mt тонн, kg kgs kilo kilos, "
    "kt kton ktons ktonnes kilotonnes, Mt megatonnes, g gram grams, lb lbs, "
    "hl hectolitres hectoliters, m3 cbm м3, pallets plt pal паллет, bottles bottle, bags bag, "
    "cases case cs cartons carton boxes box, barrels barrel bbl, gallons gallon gal, "
    "hours hour hrs hr h"
)
_PERIODS = PERIODS | {f"{period}s": period for period in PERIODS.values()}
_PERIODS |= groups(
    "hour hr hrs h, year yrs annually pa jahr, month mth monat, day tag сут, week woche"
)
_LETTERS = groups("day d, week w, year a y")
_DISTANCES = groups("km км kilometre kilometres kilometer kilometers, miles mile mi")
# The words for each power of ten.
_SCALES = {
    -2: r"cents?|pence",
    3: r"thousands?|k|x?1?000s?|тыс",
    6: r"millions?|mn|mln|mio|млн",
    9: r"billions?|bn|млрд",
}
_PER = {"/", "per", "pro", "в", "за"}
# Words that say nothing about the unit.
_REMARKS = re.compile(
    r"(19|20)\d\d|fy\d*|in|of|a|an|the|x|all|avg|average|mean|max|maximum|minimum|total|net|"
    r"est|estimated?|approx|forecast|plan(ned)?|actual|optional|required|illustrative|metric|"
    r"working|machine|number|value|amount|qty|horizon|period|money|currency|"
    r"shipped|handled|produced|delivered|received"
)
_MONEY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
_SHORT_FORMS = (
    (r"\bp\.? ?a\b\.?", " per year "),
    (r"\bct\b(?= ?/| per )", "cents"),
    (r"\bp\.d\b\.?", " per day "),
    (r"\bmtp([ay])\b", r"megatonnes/\1"),
    (r"\b(k?t)p([adwy])\b", r"\1/\2"),
    (r"\b(t|ton|tonne|т)(km|км)\b", r"\1 \2"),
    (r"\b[kt](eur|usd|gbp|chf)\b", r"k \1"),
    (r"\bm(eur|usd|gbp|chf)\b", r"million \1"),
    (rf"(?<![^\W\d])({_MONEY})\s*mm?\b|\bmm?\s*({_MONEY})(?!\w)", r" million \1\2 "),
    (r"(?<=\d)[,. ](?=000)", ""),
)
_TOKEN = re.compile(r"us\$|r\$|[/$€£₸₽¥₹₴₺₩]|[mм]3|x?\d+(?:\.\d+)?s?|[^\W\d_]+\d*")


class Unit(NamedTuple):
    """Each part by its proper name, or empty. A number under it is worth `scale` times as much."""

    scale: Fraction = Fraction(1)
    currencies: tuple[str, ...] = ()
    goods: str = ""
    period: str = ""
    distance: str = ""
    unknown: tuple[str, ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether it says something, and all of it is understood."""
        return self != Unit() and not self.unknown


@lru_cache(maxsize=4096)
def read_unit(text: str) -> Unit:
    """A semicolon or a closing bracket parts units, of which a later one may overrule."""
    text = fold(text)
    for short, full in _SHORT_FORMS:
        text = re.sub(short, full, text)
    whole = Unit()
    for part in map(_part, re.split(r"[;)\]}]", text)):
        whole = Unit(
            whole.scale * part.scale,
            whole.currencies + part.currencies,
            part.goods or whole.goods,
            part.period or whole.period,
            part.distance or whole.distance,
            whole.unknown + part.unknown,
        )
    return whole


def goods_ratio(given: str, wanted: str) -> Fraction | None:
    """How many of the `wanted` unit one of the `given` is, if that is known."""
    ratios = (sizes[given] / sizes[wanted] for sizes in SIZES if {given, wanted} <= sizes.keys())
    return Fraction(1) if given == wanted else next(ratios, None)


def period_ratio(given: str, wanted: str) -> Fraction | None:
    """As `goods_ratio`. A year has 52 weeks, as it does in most plans."""
    if given == wanted:
        return Fraction(1)
    if not {given, wanted} <= DAYS.keys():
        return None
    days = DAYS if "day" in (given, wanted) else DAYS | {"week": Fraction(365, 52)}
    return days[given] / days[wanted]


def _power_of_ten(token: str) -> int:
    """3 for 'thousand' or '1000', and 0 for a word that is no scale."""
    if tens := re.fullmatch(r"1(0+)(?:\.0+)?s?", token):
        return len(tens[1])
    return next((power for power, name in _SCALES.items() if re.fullmatch(name, token)), 0)


def _part(text: str) -> Unit:
    tokens: list[str] = _TOKEN.findall(text)
    unit, below = Unit(), False
    for at, token in enumerate(tokens):
        following, after_per = tokens[at + 1 :], at > 0 and tokens[at - 1] in _PER
        counts = len(following) == 1 and following[0] in _GOODS | _PERIODS
        if token in _PER:
            below = True
        elif token in CURRENCIES:
            unit = unit._replace(currencies=(*unit.currencies, CURRENCIES[token]))
        elif power := _power_of_ten(token):
            unit = unit._replace(scale=unit.scale * Fraction(10) ** (-power if below else power))
        elif after_per and counts and re.fullmatch(r"[\d.]+", token) and float(token):
            unit = unit._replace(scale=unit.scale / Fraction(token))
        elif token in _PERIODS and unit.unknown[-1:] == (tokens[at - 1],):  # as in '12 months'
            unit = unit._replace(unknown=(*unit.unknown, token))
        elif token in _GOODS and not (after_per and (unit.goods or token in _PERIODS)):
            unit = unit._replace(goods=_GOODS[token])
        elif token in _PERIODS or (token in _LETTERS and after_per and not counts):
            unit = unit._replace(period=(_LETTERS | _PERIODS)[token])
        elif token in _DISTANCES:
            unit = unit._replace(distance=_DISTANCES[token])
        elif not _REMARKS.fullmatch(token):
            unit = unit._replace(unknown=(*unit.unknown, token))
    return unit
