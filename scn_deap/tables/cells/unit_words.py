"""Units as planners write them: 't/a', 'k€ p.a.', 'EUR/tkm', '$ per 100 kg'.

Pint does not suit them: it reads 'kt' as knots, 'pcs' as parsecs and 'k€' as Boltzmann's
constant, and knows no pallets or currencies.
"""

# ruff: noqa: RUF001
import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from scn_deap.tables.vocabulary import CURRENCIES, GOODS, PERIODS, fold, groups, words

_Rewritings = tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...]

# A month is a twelfth of a year. An hour has no entry, as a day's working hours are not known.
DAYS = {"day": Fraction(1), "week": Fraction(7)} | {
    period: Fraction(365, count) for period, count in (("month", 12), ("quarter", 4), ("year", 1))
}
KM = {"km": Fraction(1), "miles": Fraction("1.609344"), "metres": Fraction(1, 1000)}
KM |= {"feet": Fraction("0.0003048"), "yards": Fraction("0.0009144"), "nmi": Fraction("1.852")}
_POUND = Fraction("0.45359237")
US_MASSES = {"oz": _POUND / 16, "lb": _POUND, "cwt": 100 * _POUND, "short tons": 2000 * _POUND}
US_MASSES |= dict.fromkeys(("pound", "pounds"), _POUND)
METRIC_MASSES = {"g": Fraction(1, 1000)} | {
    name: Fraction(1000**power) for power, name in enumerate(("kg", "t", "kt", "Mt"))
}
# Metric or American, and what each is called if it is metric.
TONS = {"tons": "t", "ktons": "kt"}
# The units of goods that convert into each other: in kg, and in litres.
SIZES = (
    METRIC_MASSES | US_MASSES | {"long tons": 2240 * _POUND},
    {"l": Fraction(1), "hl": Fraction(100), "m3": Fraction(1000), "ft3": Fraction("28.316846592")},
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
    "kt ktonnes kilotonnes, Mt megatonnes, g gram grams, lb lbs, pound, pounds, tons ton, "
    "ktons kton, cwt cwts hundredweight hundredweights, oz ounce ounces, ft3 cuft cbf, "
    "hl hectolitres hectoliters, m3 cbm м3, pallets plt pal паллет, bottles bottle, bags bag, "
    "cases case cs cartons carton boxes box, barrels barrel bbl, gallons gallon gal, "
    "hours hour hrs hr h"
)
_GOODS |= {"shorttons": "short tons", "longtons": "long tons"}
_PERIODS = PERIODS | {f"{period}s": period for period in PERIODS.values()}
_PERIODS |= groups(
    "hour hr hrs h, year yrs annually pa jahr, month mth monat, day tag сут, week woche"
)
_LETTERS = groups("day d, week w, year a y")
_DISTANCES = groups("km kms км kilometre kilometres kilometer kilometers, miles mile mi mileage")
# Beside goods or money these mean other things, as in 'm units' and 'sq ft'.
_LENGTHS = _DISTANCES | groups(
    "metres metre meters meter m м, feet foot ft, yards yard yd yds, nmi nm"
)
# The words for each power of ten.
_SCALES = {
    -2: r"cents?|pence",
    2: r"hundreds?",
    3: r"thousands?|k|tsd|тыс",
    5: r"lakhs?",
    6: r"millions?|mn|mln|mio|млн",
    7: r"crores?",
    9: r"billions?|bn|mrd|млрд",
}
_PER = {"/", "per", "pro", "в", "за"}
# Words that say nothing about the unit.
_REMARKS = re.compile(
    r"(19|20)\d\d|fy\d*|in|of|a|an|the|x|all|avg|average|mean|max|maximum|minimum|total|net|"
    r"est|estimated?|approx|forecast|plan(ned)?|actual|optional|required|illustrative|metric|"
    r"us|100%|"
    r"working|machine|number|value|amount|qty|horizon|period|money|currency|"
    r"shipped|handled|produced|delivered|received"
)
_MONEY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
# Spellings that would be lost with a text's case, or if it were split into words.
_FRAGILE: _Rewritings = (
    (r"\bMt\b", "megatonnes"),  # a million times 'MT', the metric ton
    (r"\bMtp([ay])\b", r"megatonnes/\1"),
    (r"(?i)(?<![/\w])(?<!per )(?<!/ )t€", "k€"),
    (r"(?<=\b10)[³⁶⁹]", lambda power: f"^{fold(power[0])}"),
    (r"(?i)(?<![^\W_])mm?([$€£])|([$€£])mm?(?![^\W_])", r" million \1\2"),
    (r"(?i)\b(tons?)(?:, ?| ?\()(short|us|long|metric)\b\)?", r"\2 \1"),
    (r"(?i)(?<![^\W_])(short|us|u\.s\.)[ _-]?tons?\b", "shorttons"),
    (r"(?i)(?<![^\W_])(long|uk|imperial)[ _-]?tons?\b", "longtons"),
    (r"(?i)(?<![^\W_])metric[ _-]?tons?\b", "tonnes"),
    (r"(?i)(?<![^\W_])(cu\.?|cubic)[ _-]?(ft|feet|foot)\b", "cuft"),
    (r"(?i)(?<![^\W_])nautical[ _-]?miles?\b", "nmi"),
)
_SHORT_FORMS: _Rewritings = (
    (r"\bp\.? ?a\b\.?", " per year "),
    (r"\bct\b(?= ?/| per )|¢", " cents "),
    (r"co2[ -]?(eq?)?\b", " "),
    (r"(?:/|\bpar |\bper |\bpor ) ?(?:an|année|año|anno|ano|jaar|rok)\b", " per year "),
    (r"(?:/|\bpar |\bper |\bpor ) ?(?:mois|mes|mese|maand)\b", " per month "),
    (r"\bp\.d\b\.?", " per day "),
    (r"\bpounds? sterling\b", "£"),
    (r"\bmmt(?:p([ay]))?\b", lambda m: "megatonnes" + "/year" * bool(m[1])),
    (r"\bmtpa\b", "megatonnes/a"),
    (r"\bmtp([dwy])\b", r"tonnes/\1"),
    (r"\b(k?)tp([adwy])\b", r"\1tons/\2"),
    (r"\b(t|ton|tonne|т)(km|км|miles?)\b", r"\1 \2"),
    (r"\b[kt](eur|usd|gbp|chf)\b", r"k \1"),
    (r"\bk(lbs?)\b", r"k \1"),
    (r"\bm(eur|usd|gbp|chf)\b", r"million \1"),
    (rf"(?<![^\W\d])({_MONEY})\s*mm?\b|\bmm?\s*({_MONEY})(?!\w)", r" million \1\2 "),
    (r"(?:\b[x*]|×|\b) ?(?:10 ?(?:\^|\*\*) ?|1e\+?0?)(\d)\b", lambda m: " 1" + "0" * int(m[1])),
    (r"\b\d{1,3}((?:[,.']000| \d{3})+(?!\d)|,\d{3}(?= ?lb))", lambda m: re.sub(r"\D", "", m[0])),
    (r"\b(\d{1,3})k\b", r"\g<1>000"),
    (r"(?:\bx|×) ?(?=\d)", " x"),
    (r"\b\d\d[ -]?(?:ft|foot|feet|['′`]) ?(?=container)", ""),
    (r"(?<=\d) %", "%"),
)
_TOKEN = re.compile(r"us\$|r\$|[/%$€£₸₽¥₹₴₺₩]|[mм]3|x?\d+(?:[.,]\d+)*(?:s\b|[%'])?|[^\W\d_]+\d*")
# Such as '000', '1000s' and 'x100'.
_MULTIPLE = re.compile(r"x?(000(?:000)?)s?|x1(0+)|1(0+)s")
# Neither '2.500', whose mark may be of either kind, nor a year.
_COUNT = re.compile(r"(?![1-9]\d{0,2}[.,]\d{3}$|(19|20)(?!00)\d\d$)(?=.*[1-9])\d+([.,]\d+)?")


class Unit(NamedTuple):
    """Each part by its proper name, or empty. A number under it is worth `scale` times as much.

    `lot` is the part of the scale that suits only some columns: '1000 kg' suits quantities, and a
    bare 'per 1000' rates.
    `guess` says how a word with two meanings was read. `per` are the goods below the line.
    """

    scale: Fraction = Fraction(1)
    currencies: tuple[str, ...] = ()
    goods: str = ""
    period: str = ""
    distance: str = ""
    unknown: tuple[str, ...] = ()
    lot: Fraction = Fraction(1)
    guess: str = ""
    per: str = ""

    @property
    def is_plain(self) -> bool:
        """Whether it says something, and all of it is understood."""
        return self != Unit() and not self.unknown

    def as_length(self) -> "Unit":
        """For numbers that are known to be lengths, of which 'm' is the metre."""
        if self.distance or not (found := [word for word in self.unknown if word in _LENGTHS]):
            return self
        others = tuple(word for word in self.unknown if word != found[0])
        return self._replace(distance=_LENGTHS[found[0]], unknown=others)


@lru_cache(maxsize=4096)
def spelled_out(text: str) -> str:
    """Folded, with each unit as one word that keeps its meaning."""
    for short, full in _FRAGILE:
        text = re.sub(short, full, text)
    return fold(text)


@lru_cache(maxsize=4096)
def read_unit(text: str) -> Unit:
    """A semicolon or a closing bracket parts units, of which a later one may overrule.

    A scale that two of them state counts once.
    """
    text = spelled_out(text)
    guess = "MTPA is taken for million tonnes a year, and not metric tons" * ("mtpa" in words(text))
    for short, full in _SHORT_FORMS:
        text = re.sub(short, full, text)
    whole, scales = Unit(), set()
    for part in map(_part, re.split(r"[;)\]}]", text)):
        scales.add(part.scale)
        whole = Unit(
            math.prod(scales, start=Fraction(1)),
            whole.currencies + part.currencies,
            part.goods or whole.goods,
            part.period or whole.period,
            part.distance or whole.distance,
            whole.unknown + part.unknown,
            whole.lot if part.lot == 1 else part.lot,
            guess,
            part.per or whole.per,
        )
    return whole


def goods_ratio(given: str, wanted: str, *, us_tons: bool = False) -> Fraction | None:
    """How many of the `wanted` unit one of the `given` is, if that is known."""
    ton = US_MASSES["short tons"] / 1000 if us_tons else 1
    masses = SIZES[0] | {name: METRIC_MASSES[metric] * ton for name, metric in TONS.items()}
    kinds = (sizes for sizes in (masses, *SIZES[1:]) if {given, wanted} <= sizes.keys())
    ratios = (sizes[given] / sizes[wanted] for sizes in kinds)
    return Fraction(1) if given == wanted else next(ratios, None)


def period_ratio(given: str, wanted: str) -> Fraction | None:
    """As `goods_ratio`. A year has 52 weeks, as it does in most plans."""
    if given == wanted:
        return Fraction(1)
    if not {given, wanted} <= DAYS.keys():
        return None
    days = DAYS if "day" in (given, wanted) else DAYS | {"week": Fraction(365, 52)}
    return days[given] / days[wanted]


def _multiple(token: str) -> Fraction | None:
    """The worth of a word that can only be a scale, such as 'thousand' or '000s'."""
    if zeros := _MULTIPLE.fullmatch(token):
        return Fraction(10) ** len(zeros[1] or zeros[2] or zeros[3])
    powers = (power for power, name in _SCALES.items() if re.fullmatch(name, token))
    return next((Fraction(10) ** power for power in powers), None)


def _number_as_scale(before: list[str], token: str, after: list[str]) -> Fraction | None:
    """A number is a scale only where it surely counts a unit: 'per 24 t', '1000 EUR', '(1000)'.

    It is none in '10 years', 'per 25 kg bag' or 'per 40 container'.
    """
    if not _COUNT.fullmatch(token):
        return None
    number = Fraction(token.replace(",", "."))
    counted = list(takewhile(lambda word: word not in _PER, after))
    noun, *others = [word for word in counted if not _REMARKS.fullmatch(word)] or [""]
    if any(word in _GOODS for word in others) or noun in LOADS:
        return None
    tens = len(token) - 1 if re.fullmatch("10+", token) else 0
    if before and before[-1] in _PER:
        sure = noun in _GOODS | _PERIODS | _DISTANCES or (not noun and tens >= 2)
        return number if sure else None
    if any(word in _PER for word in before) or not all(map(_is_known, [*before[-1:], *others])):
        return None
    sure = (noun in _GOODS and noun not in _PERIODS) or noun in CURRENCIES
    return number if (sure and tens >= 2) or (not noun and tens in (3, 6, 9)) else None


def _is_second_size(unit: Unit, token: str) -> bool:
    """As 'kg' in 'per t, at least 500 kg'."""
    return goods_ratio(unit.goods, _GOODS.get(token, token)) not in (None, 1)


def _is_known(token: str) -> bool:
    return not _part(token).unknown


def _part(text: str) -> Unit:
    tokens: list[str] = _TOKEN.findall(text)
    unit = Unit()
    for at, token in enumerate(tokens):
        before, after = tokens[:at], tokens[at + 1 :]
        after_per = at > 0 and before[-1] in _PER
        # What follows a number that is no scale goes with it, as in '12 months' and '5 million'.
        qualified = at > 0 and unit.unknown[-1:] == (before[-1],)
        numbered = qualified and before[-1].isdecimal()
        scale = None if numbered else _multiple(token) or _number_as_scale(before, token, after)
        counts = bool(after) and after[0] in _GOODS | _PERIODS
        if token in _PER:
            continue
        if token in _GOODS and token not in _PERIODS and not _PER.isdisjoint(before):
            unit = unit._replace(per=_GOODS[token])
        if token in CURRENCIES:
            unit = unit._replace(currencies=(*unit.currencies, CURRENCIES[token]))
        elif scale and after_per:
            unit = unit._replace(scale=unit.scale / scale, lot=unit.lot if after else 1 / scale)
        elif scale:
            unit = unit._replace(scale=unit.scale * scale, lot=max(scale * counts, unit.lot))
        elif (token in _PERIODS and qualified) or _is_second_size(unit, token):
            unit = unit._replace(unknown=(*unit.unknown, token))
        elif token in _GOODS and not (after_per and (unit.goods or token in _PERIODS)):
            unit = unit._replace(goods=_GOODS[token])
        elif token in _PERIODS or (token in _LETTERS and after_per and not counts):
            unit = unit._replace(period=(_LETTERS | _PERIODS)[token])
        elif token in _DISTANCES:
            unit = unit._replace(distance=_DISTANCES[token])
        elif not _REMARKS.fullmatch(token) or (after_per and counts and token.isdecimal()):
            unit = unit._replace(unknown=(*unit.unknown, token))
    return unit
