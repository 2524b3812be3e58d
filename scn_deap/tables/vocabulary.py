"""What tables, columns and units are called, and how large a network may be."""

# ruff: noqa: RUF001
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from scn_deap.model.network import Echelon, Status

MOST_RETAILERS = 100_000
MOST_SITES = 5_000
MOST_LANES = 10_000_000
MOST_BYTES = 10**9
MOST_CELLS = 100_000_000

# Each proper name leads to its other spellings, the likeliest first.
Synonyms = Mapping[str, str]

TABLES: Synonyms = {
    "suppliers": "supplier, vendors, vendor, поставщики, поставщик",
    "plants": "plant, factories, factory, заводы, завод",
    "dcs": "dc, distribution centres, distribution centers, distribution centre, "
    "distribution center, warehouses, warehouse, depots, depot, склады, склад",
    "retailers": "retailer, customers, customer, stores, store, shops, shop, markets, market, "
    "clients, client, demand, магазины, магазин, клиенты, клиент",
    "lanes": "lane, routes, links, arcs, transport costs, transportation costs, freight costs, "
    "shipping costs, freight rates, transport, freight, маршруты",
    "settings": "setting, parameters, options, настройки, параметры",
    "demand_history": "history, sales history, order history, история спроса",
}
NODE_TABLES = dict(zip(Echelon, TABLES, strict=False))
KINDS = dict(zip(Echelon, ("supplier", "plant", "DC", "retailer"), strict=True))
STATUSES = {status.name.lower(): status for status in Status} | {
    "candidate": Status.CONSIDER,
    "optional": Status.CONSIDER,
    "close": Status.CLOSED,
}

_CAPACITY = {"capacity": "max capacity, cap, throughput, max throughput, supply, мощность"}
_FIXED = {"fixed_cost": "fixed costs, fixed, opening cost, setup cost, постоянные затраты"}
_PER_UNIT = "unit costs, cost per unit, variable cost, variable costs"
_STATUS = {"status": "статус"}
_PLACE = {"latitude": "lat, широта", "longitude": "lon, long, lng, долгота"}


def _name(table: str) -> Synonyms:
    kinds = [kind for kind in TABLES[table].split(", ") if kind != "demand"]
    kinds += ["site", "facility", "location"]
    labels = ", ".join(f"{kind}{end}" for end in (" name", "", " id", " code") for kind in kinds)
    return {"name": f"название, наименование, {labels}, {table}, id, code, city"}


COLUMNS: Mapping[str, Synonyms] = {
    "suppliers": {
        **_name("suppliers"),
        **_CAPACITY,
        "unit_cost": f"{_PER_UNIT}, material cost, unit price, price, cost, цена",
        **_STATUS,
        **_PLACE,
    },
    "plants": {
        **_name("plants"),
        **_CAPACITY,
        **_FIXED,
        "unit_cost": f"{_PER_UNIT}, production cost, себестоимость",
        **_STATUS,
        **_PLACE,
    },
    "dcs": {
        **_name("dcs"),
        **_CAPACITY,
        **_FIXED,
        "holding_cost": f"holding costs, storage cost, handling cost, unit cost, {_PER_UNIT}",
        **_STATUS,
        **_PLACE,
    },
    "retailers": {
        **_name("retailers"),
        "demand": "mean demand, demand mean, average demand, avg demand, mean, quantity, спрос",
        "demand_sd": "sd, std, stdev, std dev, standard deviation, demand std, demand stdev, "
        "demand std dev, demand standard deviation, sigma",
        "min_service": "minimum service, min service level, minimum service level, service level",
        **_PLACE,
    },
    "lanes": {
        "from": "origin, source, ship from, from site, откуда",
        "to": "destination, dest, target, ship to, to site, куда",
        "unit_cost": f"{_PER_UNIT}, transport cost, freight cost, shipping cost, cost, rate, "
        "price, тариф, стоимость",
        "from_type": "origin type",
        "to_type": "destination type",
    },
    "settings": {"setting": "parameter, option, key, name, параметр", "value": "значение"},
    "demand_history": {
        "date": "day, order date, дата",
        "retailer": f"name, {_name('retailers')['name']}",
        "quantity": "qty, demand, units, sales, volume, количество",
    },
}
TEXT_COLUMNS = {"name", "status", "from", "to", "from_type", "to_type", "date", "retailer"}
DAILY_COLUMNS = {"capacity", "demand", "demand_sd", "quantity"}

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
    "$ usd us$, € eur euro euros, £ gbp, ₸ kzt тг тенге, ₽ rub руб р, ¥ jpy cny rmb, ₹ inr rs, "
    "₴ uah грн, ₺ try, ₩ krw, zł pln, kč czk, r$ brl, chf, kr sek nok dkk, cad, aud"
)
PERIODS = groups(
    "day daily день сутки, hour hourly, week weekly wk неделю, month monthly mo месяц мес, "
    "quarter quarterly, year yearly annual annum yr год"
)
GOODS = groups("kg кг, t ton tons tonne tonnes т, l litre litres liter liters л, pallets pallet")
_UNIT_WORDS = {"per", "in", "unit", "units", "pcs", "pct", "percent", "deg", "degrees"}
_UNIT_WORDS |= {*CURRENCIES, *PERIODS, *GOODS}
_BRACKETS = re.compile(r"[(\[{][^)\]}]*[)\]}]|,.*|[%$€£₸₽¥₹]")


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


@lru_cache
def _spellings(synonyms: tuple[tuple[str, str], ...]) -> dict[str, tuple[str, int]]:
    found: dict[str, tuple[str, int]] = {}
    for name, others in synonyms:
        for rank, spelling in enumerate(filter(None, [name, *others.split(", ")])):
            found.setdefault(key(spelling), (name, rank))
    return found


def split_unit(title: str, known: Mapping[str, object]) -> tuple[str, str]:
    """The key and the unit of a title such as 'Demand (units/day)' or 'daily demand'."""
    text = fold(title[:200])
    unit, rest = _BRACKETS.findall(text), words(_BRACKETS.sub(" ", text))
    if key(text) in known and "%" not in text:
        return key(text), ""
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
    table, _ = spellings(TABLES).get(key(text), ("", 0))
    return next((echelon for echelon, name in NODE_TABLES.items() if name == table), None)
