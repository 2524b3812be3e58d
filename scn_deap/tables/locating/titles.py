"""Which column a title names: by the mapping, by a known spelling, or by its main words."""

import re
from functools import lru_cache
from typing import NamedTuple

from scn_deap.tables.cells.unit_words import LOADS, read_unit, spelled_out
from scn_deap.tables.locating.meanings import Meanings
from scn_deap.tables.vocabulary import (
    BRACKETS,
    COLUMNS,
    ECHELONS,
    KEY_COLUMNS,
    LONGEST_TITLE,
    RECORD_TABLES,
    SITE_TABLES,
    TABLES,
    UNIT_COST_COLUMNS,
    Synonyms,
    groups,
    key,
    proper_name,
    spellings,
    split_unit,
    words,
)

# Ranks beside those of the spellings.
MAPPED, INFERRED = -1, 1000

_SHORT = groups(
    "variable var, capacity cap capa capacities, fixed fix, production prod manufacturing mfg, "
    "quantity qty, throughput tput thruput, cost costs, max maximum, min minimum, demand dmd, "
    "handling hdlg, distance dist, transport transportation trans"
)
_PLACE_WORDS = {"site", "facility", "location", "rdc", "cdc", "ndc", "hub", "fc", "wh", "whse"}
_NAME_WORDS = {"name", "id", "code", "no", "nr", "number", "ref", "key"}
_OWN_WORDS = {"lanes": {"lane", "route"}, "vehicles": {"vehicle", "truck"}}
_ROAD_WORDS = {"distance", "length", "road", "driving", "route", "lane", "one", "way", "in"}
_SUMMED = ("capacity", "demand", "fixed_cost")
_ADDS_NOTHING = re.compile(r"total|limit|(19|20)\d\d")
_LONGEST_INFERRED = 80


class Title(NamedTuple):
    """The lower the rank, the surer the name."""

    name: str
    rank: int
    unit: str


def table_of(synonyms: Synonyms) -> str:
    """The table that has these columns, if it is one of a network."""
    return next((table for table, columns in COLUMNS.items() if columns is synonyms), "")


def are_settings(synonyms: Synonyms) -> bool:
    """Whether these are the names of settings, and not of a table's columns."""
    return "days" in synonyms


def recognise(text: str, synonyms: Synonyms, meanings: Meanings) -> Title | None:
    known = spellings(synonyms)
    if meanings.rows and meanings.ignores(text):
        return None
    found, unit = split_unit(spelled_out(text[:LONGEST_TITLE]), known)
    title = Title(*known[found], unit) if found in known else _inferred(text, table_of(synonyms))
    title = title and _by_its_unit(title, synonyms)
    title = _with_length(title, text, synonyms)
    if not title and are_settings(synonyms):  # such as 'Horizon in weeks'
        main, unit = split_title(text)
        if (name := "".join(main)) in known and read_unit(unit).is_plain:
            title = Title(*known[name], unit)
    if not meanings.rows:
        return title
    unit = meanings.unit(text) or (title.unit if title else split_title(text)[1])
    if not (meant := [key(row.means) for row in meanings.of(text) if row.means]):
        return title and title._replace(unit=unit)
    return next((Title(known[name][0], MAPPED, unit) for name in meant if name in known), None)


def _by_its_unit(title: Title, synonyms: Synonyms) -> Title:
    """'Storage (€/t)' is a cost of handling, and 'Holding cost (€/t/month)' one of stock."""
    unit = read_unit(title.unit)
    if title.name == "unit_cost" and "to_km" in synonyms and unit.distance and not unit.goods:
        return title._replace(name="cost_per_km")
    if title.name not in ("storage", "holding_cost") or "stock_cost" not in synonyms:
        return title
    if unit.period and (unit.currencies or title.name == "holding_cost"):
        return title._replace(name="stock_cost")
    handling = unit.currencies and "holding_cost" in synonyms
    return title._replace(name="holding_cost", rank=INFERRED) if handling else title


def split_title(text: str) -> tuple[list[str], str]:
    """The main words and the unit of any title, such as 'Annual rent k€' or 'Cost per truck'."""
    text = spelled_out(text[:LONGEST_TITLE].replace("_", " "))
    head, *tail = re.split(r"(?=/|\bper\b|\bin\b|\bp\.a\b)", BRACKETS.sub(" ", text), maxsplit=1)
    parts = words(head)
    units = [word for word in parts if read_unit(word).is_plain or re.fullmatch("10+", word)]
    units = [word for word in units if word not in ("unit", *LOADS)]
    main = [_SHORT.get(word, word) for word in parts if word not in units]
    return main, " ".join([*units, *tail, *BRACKETS.findall(text)])


def lengths_in(text: str) -> list[str]:
    """Its words that are units of length."""
    return [word for word in words(spelled_out(text)) if read_unit(word).as_length().distance]


def _with_length(title: Title | None, text: str, synonyms: Synonyms) -> Title | None:
    """What is known in km is known in other lengths: 'Road miles', 'cost_per_mile'."""
    if (
        title.name not in ("km", "to_km")
        if title
        else len(text) > _LONGEST_INFERRED or not text[:1].isalpha()
    ):
        return title
    parts = [_SHORT.get(word, word) for word in words(spelled_out(text))]
    lengths = lengths_in(text)
    if title:
        return title._replace(unit=title.unit or " ".join(lengths))
    if len(lengths) != 1 or parts == ["m"]:
        return None
    if "km" in synonyms and set(parts) <= {*lengths, *_ROAD_WORDS}:
        return Title("km", INFERRED, lengths[0])
    known, bare = spellings(synonyms), words(BRACKETS.sub(" ", spelled_out(text)))
    found = "".join("km" if word in lengths and word != "m" else word for word in bare)
    unit = "; ".join([*lengths, *BRACKETS.findall(text)])
    return Title(known[found][0], INFERRED, unit) if found in known else None


@lru_cache(maxsize=4096)
def _inferred(text: str, table: str) -> Title | None:
    """Such as 'Var Cost', 'DC Cap' or 'Plant ID'."""
    if (
        table in ("", "settings", *RECORD_TABLES)
        or len(text) > _LONGEST_INFERRED
        or not text[:1].isalpha()
    ):
        return None
    columns, (main, unit_text) = COLUMNS[table], split_title(text)
    unit = read_unit(unit_text)
    # A number that is no scale leaves the unit in doubt, but not the column.
    worded = unit.unknown and unit.unknown[0][0].isalpha()
    if worded or unit.goods in LOADS or (unit.distance and not unit.goods):
        return None
    own = _OWN_WORDS.get(table) or _PLACE_WORDS | _kind_words(table)
    if name := _key_column(main, table, own) * (not unit_text):
        return Title(name, INFERRED, "")
    rest = [word for word in main if word not in own and not _ADDS_NOTHING.fullmatch(word)]
    name = proper_name(" ".join(rest), columns)
    if not name and unit.currencies:  # as in 'Freight (€/t)'
        name = proper_name(" ".join([*rest, "cost"]), columns)
    if rest == ["cost"] and not name and bool(unit.goods) != bool(unit.period):
        name = proper_name("unit_cost" if unit.goods else "fixed_cost", columns)
    doubtful = ("total" in main and name not in _SUMMED) or (
        unit.period and name in UNIT_COST_COLUMNS
    )
    return None if not name or name in KEY_COLUMNS or doubtful else Title(name, INFERRED, unit_text)


def _kind_words(table: str) -> set[str]:
    """The words for one of the table's places."""
    tables = {"demand": ["retailers"], "demand_history": ["retailers"]}.get(table, [table])
    if table.startswith("site_"):
        tables = list(SITE_TABLES)
    return {word for name in tables for word in TABLES[name].split(", ")}


def _key_column(main: list[str], table: str, own: set[str]) -> str:
    """The column of names that a title such as 'RDC' or 'From plant' is, if any."""
    kinds, columns = [word for word in main if word not in _NAME_WORDS], COLUMNS[table]
    if table == "lanes":
        ends = [word for word in kinds if word not in _PLACE_WORDS and word not in ECHELONS]
        end = proper_name(" ".join(ends), columns)
        return end if end in ("from", "to") else ""
    # A firm may call any of its sites a plant.
    foreign = ECHELONS if table in SITE_TABLES and kinds != main else ()
    if not kinds or not all(word in own or word in foreign for word in kinds):
        return ""
    return next((name for name in ("name", "site", "retailer") if name in columns), "")
