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
MOST_PRODUCTS = 1_000
MOST_OPTIONS = 100  # of one site
MOST_VEHICLES = 1_000
MOST_ORDERS = 5_000_000  # retailers times products
MOST_ARCS = 20_000_000  # lanes times products
MOST_BYTES = 10**9
MOST_CELLS = 100_000_000
LONGEST_TITLE = 200  # characters; no more of a title or caption is looked at

# Each proper name leads to its other spellings, the likeliest first.
Synonyms = Mapping[str, str]

TABLES: Synonyms = {
    "suppliers": "supplier, vendors, vendor, поставщики, поставщик",
    "plants": "plant, factories, factory, заводы, завод",
    "dcs": "dc, distribution centres, distribution centers, distribution centre, "
    "distribution center, warehouses, warehouse, depots, depot, склады, склад",
    "retailers": "retailer, customers, customer, stores, store, shops, shop, markets, market, "
    "clients, client, магазины, магазин, клиенты, клиент",
    "lanes": "lane, routes, links, arcs, transport costs, transportation costs, freight costs, "
    "shipping costs, freight rates, transport, freight, маршруты",
    "settings": "setting, parameters, options, настройки, параметры",
    "demand_history": "history, sales history, order history, история спроса",
    "demand": "demands, demand by product, product demand, customer demand, retailer demand, спрос",
    "products": "product, skus, sku, items, articles, commodities, товары, продукты",
    "site_products": "site product, products by site, plant products, dc products, "
    "facility products, ассортимент",
    "site_options": "site option, site sizes, plant options, plant sizes, dc options, dc sizes, "
    "warehouse sizes, capacity options, варианты",
    "vehicles": "vehicle, vehicle types, fleet, trucks, truck types, автопарк, машины",
}
# Names that may mean something else. Such a sheet is read only if the network loads with it.
LIKELY_TABLES: Synonyms = {
    "suppliers": "supplier list, supply sites, supplier data",
    "plants": "production sites, production plants, production facilities, manufacturing sites, "
    "manufacturing plants, mills, plant list, plant data",
    "dcs": "rdcs, rdc, hubs, distribution sites, candidate dcs, dc candidates, dc list, dc data, "
    "fulfilment centres, fulfillment centers",
    "retailers": "demand points, delivery points, ship tos, outlets, dealers, customer list, "
    "customer data, store list",
}
# A workbook may hold a sheet of such a name for another purpose. See `Inputs.peek`.
SIDE_TABLES = ("products", "site_products", "site_options", "vehicles")
NODE_TABLES = dict(zip(Echelon, TABLES, strict=False))
SITE_TABLES = ("suppliers", "plants", "dcs")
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

_CAPACITY = {"capacity": "max capacity, cap, throughput, max throughput, supply, мощность"}
_FIXED = {"fixed_cost": "fixed costs, fixed, opening cost, setup cost, постоянные затраты"}
_PER_UNIT = "unit costs, cost per unit, variable cost, variable costs"
_LEAST = {"min_throughput": "minimum throughput, min volume, minimum volume, минимальный объём"}
_PRODUCT = "product name, product id, product code, sku, item, article, commodity, товар, продукт"
_VEHICLE = "vehicle type, truck, truck type, mode, transport mode, carrier, машина, перевозчик"
_DEMAND = {
    "demand": "mean demand, demand mean, average demand, avg demand, mean, quantity, спрос",
    "demand_sd": "sd, std, stdev, std dev, standard deviation, demand std, demand stdev, "
    "demand std dev, demand standard deviation, sigma",
}
_SITE = {
    "site": "site name, facility, location, plant, factory, dc, warehouse, depot, supplier, name, "
    "объект, завод, склад"
}
_STATUS = {"status": "статус", "existing": "is existing"}
_CLOSING = {"closing_cost": "closing costs, closure cost, cost to close, exit cost, shutdown cost"}
_PLACE = {"latitude": "lat, широта", "longitude": "lon, long, lng, долгота"}


def _name(table: str) -> Synonyms:
    kinds = [*TABLES[table].split(", "), "site", "facility", "location"]
    labels = ", ".join(f"{kind}{end}" for end in (" name", "", " id", " code") for kind in kinds)
    return {"name": f"название, наименование, {labels}, {table}, id, code, city"}


COLUMNS: Mapping[str, Synonyms] = {
    "suppliers": {
        **_name("suppliers"),
        **_CAPACITY,
        "unit_cost": f"{_PER_UNIT}, material cost, unit price, price, cost, цена",
        **_LEAST,
        **_STATUS,
        **_PLACE,
    },
    "plants": {
        **_name("plants"),
        **_CAPACITY,
        **_FIXED,
        "unit_cost": f"{_PER_UNIT}, production cost, себестоимость",
        **_CLOSING,
        **_LEAST,
        **_STATUS,
        **_PLACE,
    },
    "dcs": {
        **_name("dcs"),
        **_CAPACITY,
        **_FIXED,
        "holding_cost": f"holding costs, storage cost, handling cost, unit cost, {_PER_UNIT}",
        **_CLOSING,
        **_LEAST,
        **_STATUS,
        **_PLACE,
    },
    "retailers": {
        **_name("retailers"),
        "product": _PRODUCT,
        **_DEMAND,
        "min_service": "minimum service, min service level, minimum service level, service level",
        "current_source": "current dc, current warehouse, current depot, current site, served by, "
        "served from, currently served by",
        **_PLACE,
    },
    "lanes": {
        "from": "origin, source, ship from, from site, откуда",
        "to": "destination, dest, target, ship to, to site, куда",
        "unit_cost": f"{_PER_UNIT}, transport cost, freight cost, shipping cost, cost, rate, "
        "price, тариф, стоимость",
        "product": _PRODUCT,
        "vehicle": _VEHICLE,
        "km": "distance, distance km, kilometres, kilometers, км, расстояние",
        "capacity": "lane capacity, max capacity, cap, max load, maximum load, max flow",
        "fixed_cost": "fixed costs, fixed charge, lane fixed cost, постоянные затраты",
        "min_load": "minimum load, min flow, minimum flow, min volume, minimum volume",
        "from_type": "origin type",
        "to_type": "destination type",
    },
    "settings": {"setting": "parameter, option, key, name, параметр", "value": "значение"},
    "demand_history": {
        "date": "day, order date, дата",
        "retailer": f"name, {_name('retailers')['name']}",
        "quantity": "qty, demand, units, sales, volume, количество",
    },
    "demand": {"retailer": f"name, {_name('retailers')['name']}", "product": _PRODUCT, **_DEMAND},
    "products": {
        "name": f"product, {_PRODUCT}, название, наименование, id, code",
        "size": "unit size, size per unit, size factor, размер",
    },
    "site_products": {
        **_SITE,
        "product": _PRODUCT,
        **_CAPACITY,
        "unit_cost": f"{_PER_UNIT}, production cost, handling cost, cost, себестоимость",
        "usage": "usage per unit, capacity usage, hours per unit, machine hours, расход",
        "site_type": "",
    },
    "site_options": {
        **_SITE,
        "option": "option name, size, variant, level, вариант, размер",
        **_CAPACITY,
        **_FIXED,
        "unit_cost": f"{_PER_UNIT}, production cost, holding cost, handling cost, себестоимость",
        "site_type": "",
    },
    "vehicles": {
        "name": f"vehicle, vehicle name, {_VEHICLE}, type, название, наименование, id, code",
        "capacity": "max capacity, cap, payload, max load, вместимость, грузоподъёмность",
        "cost_per_trip": "trip cost, fixed cost per trip, стоимость рейса",
        "cost_per_km": "km cost, rate per km, cost km, стоимость км",
    },
}
# People keep columns like these for other purposes, so a doubt about one is only a warning.
SIDE_COLUMNS: Mapping[str, tuple[str, ...]] = {
    **dict.fromkeys(SITE_TABLES, ("min_throughput", "existing", "closing_cost")),
    "retailers": ("product", "current_source"),
    "lanes": ("product", "vehicle", "km", "capacity", "fixed_cost", "min_load"),
}
TEXT_COLUMNS = {"name", "status", "from", "to", "from_type", "to_type", "date", "retailer"}
TEXT_COLUMNS |= {"product", "vehicle", "site", "site_type", "option", "existing", "current_source"}
# Those that say what a row is about.
KEY_COLUMNS = {"name", "from", "to", "date", "retailer", "site"}
TODAY_COLUMNS = ("existing", "closing_cost", "current_source")
FLOW_COLUMNS = {"capacity", "demand", "demand_sd", "quantity", "min_throughput", "min_load"}
UNIT_COST_COLUMNS = {"unit_cost", "holding_cost", "lost_sale_cost", "cost_per_unit_km"}
COST_COLUMNS = {"fixed_cost", "closing_cost", "cost_per_trip", "cost_per_km", *UNIT_COST_COLUMNS}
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
    found: dict[str, tuple[str, int]] = {}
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
