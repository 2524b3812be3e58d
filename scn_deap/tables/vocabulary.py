"""What tables, columns and units are called, and how large a network may be."""

# ruff: noqa: RUF001
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from scn_deap.model.network import Echelon, Status
from scn_deap.tables.schema import SCHEMA, SETTING_SPECS, TABLE_SPECS, having, of_kind

MOST_RETAILERS = 100_000
MOST_SITES = 5_000
MOST_LANES = 10_000_000
MOST_PRODUCTS = 1_000
MOST_OPTIONS = 100  # of one site
MOST_VEHICLES = 1_000
MOST_ORDERS = 5_000_000  # retailers times products
MOST_SHIPMENTS = 5_000_000  # lines
MOST_ARCS = 20_000_000  # lanes times products
MOST_PERIODS = 400
MOST_OVER_TIME = 50_000_000  # periods times the cells that may differ between them
DEEPEST_BILL = 30
MOST_BYTES = 10**9
MOST_CELLS = 100_000_000
LONGEST_TITLE = 200  # characters; no more of a title or caption is looked at

# Each proper name leads to its other spellings, the likeliest first.
Synonyms = Mapping[str, str]

TABLES: Synonyms = {name: table.synonyms for name, table in TABLE_SPECS.items()}
LIKELY_TABLES: Synonyms = {name: it.likely for name, it in TABLE_SPECS.items() if it.likely}
SIDE_TABLES = tuple(name for name, table in TABLE_SPECS.items() if table.side)
NODE_TABLES = dict(zip(Echelon, TABLES, strict=False))
SITE_TABLES = ("suppliers", "plants", "dcs")
RECORD_TABLES = ("shipments", "rates", "places")
KINDS = dict(zip(Echelon, ("supplier", "plant", "DC", "retailer"), strict=True))
# The status of a site that is open today, and may be closed.
EXISTING = ("existing", "exists", "current", "operating", "действующий", "существующий")
STATUSES = {
    **{status.name.lower(): status for status in Status},
    **dict.fromkeys((*EXISTING, "candidate", "optional", "potential", "proposed"), Status.CONSIDER),
    "close": Status.CLOSED,
}
YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "да"), 1),
    **dict.fromkeys(("no", "n", "false", "0", "нет"), 0),
}

COLUMNS: Mapping[str, Synonyms] = {
    table: {name: spec.synonyms for name, spec in specs.items()} for table, specs in SCHEMA.items()
}
SETTINGS: Synonyms = {name: spec.synonyms for name, spec in SETTING_SPECS.items()}
SIDE_COLUMNS = {table: having("side", table) for table in SCHEMA}
LATER_COLUMNS = {table: having("later", table) for table in SCHEMA}
KEY_COLUMNS = of_kind("key")
TEXT_COLUMNS = of_kind("key", "text")
TODAY_COLUMNS = ("existing", "closing_cost", "current_source")
FLOW_COLUMNS = of_kind("flow")
UNIT_COST_COLUMNS = of_kind("unit_cost")
COST_COLUMNS = of_kind("cost", "unit_cost", "stock_cost")
UNIT_TITLES = re.compile(r"(units?|uom|unitofmeasure(ment)?|currency|ед(иница)?изм.*|валюта)\d*")

# Columns that nobody expects us to read, by their `key`.
ASIDE = re.compile(
    r"(notes?|comments?|remarks?|descriptions?|units?|index|no|nr|row|unnamed|примечани.)\d*"
)
BARE_TOTAL = re.compile(r"(?i)(grand |sub-? ?)?(totals?|sum|summe|gesamt|итого|всего)\W*")
TOTAL = re.compile(rf"{BARE_TOTAL.pattern}(\b.*)?|.*\W(sub)?total")


def groups(text: str) -> dict[str, str]:
    """From each word in the text to the first of its group. Commas part the groups."""
    return {word: group.split()[0] for group in text.split(",") for word in group.split()}


CURRENCIES = groups(
    "$, usd us$, € eur euro euros, £ gbp, ₸ kzt тг тенге, ₽ rub руб р, ¥, jpy, cny rmb, ₹ inr rs, "
    "₴ uah грн, ₺ try, ₩ krw, zł pln, kč czk, r$ brl, chf, kr, sek, nok, dkk, cad, aud, nzd, sgd, "
    "mxn, zar, huf, aed, thb, idr"
)
PERIODS = groups(
    "day daily день сутки, hour hourly, week weekly wk неделю, month monthly mo месяц мес, "
    "quarter quarterly, year yearly annual annum yr год"
)
GOODS = groups("kg кг, t ton tons tonne tonnes т, l litre litres liter liters л, pallets pallet")
_UNIT_WORDS = {"per", "in", "unit", "units", "pcs", "pct", "percent", "deg", "degrees"}
_UNIT_WORDS |= {*CURRENCIES, *PERIODS, *GOODS}
_SIGNS = "$€£₸₽¥₹"
BRACKETS = re.compile(rf"[(\[{{][^)\]}}]*[)\]}}]|,.*|[%{_SIGNS}]")


def fold(text: str) -> str:
    """Without the differences that the eye misses: case, spacing and forms of letters."""
    plain = unicodedata.normalize("NFKC", text).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(plain.casefold().replace("’", "'").replace("–", "-").split())


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def key(text: str) -> str:
    """The same for 'Fixed Cost', 'fixed_cost' and 'FixedCost'."""
    return "".join(words(text))


def spellings(synonyms: Synonyms) -> dict[str, tuple[str, int]]:
    """From the key of each spelling to its proper name and its rank, 0 for the proper name."""
    return _spellings(tuple(synonyms.items()))


def proper_name(text: str, synonyms: Synonyms) -> str:
    """The name of which the text is a spelling; "" if it is none."""
    return spellings(synonyms).get(key(text), ("",))[0]


@lru_cache
def _spellings(synonyms: tuple[tuple[str, str], ...]) -> dict[str, tuple[str, int]]:
    found = {key(name): (name, 0) for name, _ in synonyms}
    for name, others in synonyms:
        for rank, spelling in enumerate(filter(None, [name, *others.split(", ")])):
            found.setdefault(key(spelling), (name, rank))
    return found


def split_unit(title: str, known: Mapping[str, object]) -> tuple[str, str]:
    """The key and the unit of a title such as 'Demand (units/day)' or 'daily demand'."""
    text = fold(title[:LONGEST_TITLE])
    unit, rest = BRACKETS.findall(text), words(BRACKETS.sub(" ", text))
    if key(text) in known and "%" not in text:
        return key(text), " ".join(re.findall(f"[{_SIGNS}]", text))
    bare = "".join(rest)
    while len(rest) > 1 and "".join(rest) not in known:
        if rest[0] in PERIODS:
            unit.append(rest.pop(0))
        elif rest[-1] in _UNIT_WORDS:
            unit.insert(0, rest.pop())
        else:
            break
    return "".join(rest) if "".join(rest) in known else bare, " ".join(unit)


def echelon_named(text: str) -> Echelon | None:
    """The echelon that a word such as 'plant' or 'Warehouses' stands for."""
    return ECHELONS.get(key(text))


ECHELONS = {
    spelling: echelon
    for echelon, table in NODE_TABLES.items()
    for spelling in spellings({table: TABLES[table]})
} | {"demand": Echelon.RETAILER}
