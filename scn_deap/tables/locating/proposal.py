"""Proposes a whole mapping for a company's own files, among which are shipments or rate cards.

An export has a system's titles, often not in English, so their words and the cells are the clues.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from scn_deap.tables.cells.dates import read_date
from scn_deap.tables.cells.unit_words import SIZES, TONS, Unit, read_unit
from scn_deap.tables.formats.files import Candidate
from scn_deap.tables.formats.sheet import Sheet, cell_text
from scn_deap.tables.locating.guesses import guessed_table
from scn_deap.tables.locating.header import holds_numbers, is_number
from scn_deap.tables.locating.mapping import TitleMapping
from scn_deap.tables.locating.meanings import IGNORE, NO_MEANINGS, Meaning
from scn_deap.tables.locating.table_names import is_no_input, table_named
from scn_deap.tables.locating.titles import recognise, split_title
from scn_deap.tables.schema import SCHEMA
from scn_deap.tables.vocabulary import COLUMNS, SITE_TABLES, STATUSES, fold, key, words

# Patterns for the start of a word, in English, German, French, Spanish, Italian, Dutch and Polish.
_SHEETS = {
    "rates": r"rate|tarif|\w*tarif|frachts|grille|stawk|cennik|carrier|[lf]?tl\b|parcel",
    "shipments": r"shipm|deliver|despatch|dispatch|order|invoice|sales|sendung|liefer(?!ant)|"
    r"expedi|livraison|envio|entrega|spedizion|zending|wysyl|consignment",
    "products": r"item|product(?!ion)|sku|arti[ck]|material|produ[ikt]+s?\b|prodott|towar",
    "suppliers": r"supplier|vendor|lieferant|fourniss|proveedor|fornitor|leveranc|dostawc",
    "plants": r"plant|factor|production|mill|werk|usine|fabri|stabiliment|zaklad",
    "dcs": r"dcs?\b|warehous|depo|distribu|hub|\w*lager|entrepot|almacen|magaz|site|standort",
    "retailers": r"customer|store|retail|kunde|client|klant|klien|filial",
}
# The surest first. A title takes the first column that its table has, and that is not yet taken.
_TITLES = {
    "date": r"\w*dat(e|um|a)|fecha|day|posting",
    "postcode": r"zip|post ?code|postal|plz|postleit|cp\b|cap\b|kod pocz",
    "city": r"\w*city|town|\w*stadt|\w*ort\b(?<!port)(?<!standort)|ville|commune|ciudad|localidad|"
    r"citta|plaats|miast",
    "region": r"state|st\b|prov|region|bundesland|kanton|departement|county",
    "country": r"country|ctry|\w*land\b|pays|pais|paese|kraj",
    "latitude": r"lat\b|latitud|breite",
    "longitude": r"lon\b|lng|longitud|lange",
    "status": r"statu|estado|stato|etat",
    "group": r"\w*gr(ou|u)p|groep|famil|categ|kategor|class|segment|range|line\b|gamme|division",
    "leg": r"leg\b|direction",
    "product": r"item|product|sku|arti[ck]|material|produ[ikt]|prodott|part\b|ref|towar",
    "from": r"origi|from|source|dc\b|warehous|whse|depo|plant|site|\w*lager|werk|von|abgang|"
    r"entrepot|almacen|magaz|versand(?!n)|shipping point",
    "to": r"cust|consignee|dest|ship to|sold to|deliver to|to\b|store|account|kunde|\w*empfanger|"
    r"client|klant|klien|odbiorc",
    "shipment": r"shipm|load|bol\b|bill|deliver|consign|order|doc|invoice|sendung|liefersch|beleg|"
    r"expedi|bl\b|bon\b|livraison|envio|albaran|spedizion|ddt|zending|tracking|pro\b",
    "min_charge": r"min|\w*minim",
    "from_km": r"from|von|ab\b|de\b|desde|da\b|od\b|min|over",
    "to_km": r"",
    "capacity": r"\w*[ck]apa[cz]|payload|max|nutzlast|charge utile|throughput|pojemn",
    "from_quantity": r"",
    "closing_cost": r"clos|exit|schliess|fermeture|cierre",
    "fixed_cost": r"",
    "cost_per_km": r"",
    "holding_cost": r"",
    "unit_cost": r"",
    "cost": r"freight|\w*fracht|transport|carri|shipping|haul|fret|flete|porte|nolo|paid",
    "quantity": r"\w*(weight|gewicht)|wt|poids|peso|waga|qty|quant|menge|cantidad|volum|pallet",
}
_MONEY_WORDS = (
    r"\w*(cost|kost|koszt|cout|charge|fracht|preis|freight)|rate|fee|rent|tarif|pri[xc]|fret"
)
_FIXED_WORDS = r"fix|fij|fiss|rent|lease|miete|loyer|vast|stal"


class _Glance:
    """A sheet's titles, each with the first cells below it."""

    def __init__(self, candidate: Candidate, sheet: Sheet) -> None:
        self.candidate, self.sheet = candidate, sheet
        filled = (sheet.cells != "").sum(axis=1)
        top = int((filled >= 0.6 * filled.max()).argmax())
        self.columns = {
            cell_text(title): cells
            for title, cells in zip(sheet.cells[top], sheet.cells[top + 1 :].T, strict=True)
            if title != ""
        }

    def texts(self, title: str) -> set[str]:
        return {fold(cell_text(cell)) for cell in self.columns[title] if cell != ""}


def whole_mapping(
    candidates: Sequence[Candidate], unnamed: Sequence[Candidate], mapping: TitleMapping
) -> list[Meaning]:
    """For each sheet that the mapping does not speak of. Empty unless some hold such records."""
    if not any(_table(it) in ("shipments", "rates") for it in _glances(unnamed)):
        return []
    glances = {it: _table(it, mapping) for it in _glances(candidates)}
    names = {
        side: {
            text
            for it, table in glances.items()
            if table in tables
            for title in list(it.columns)[:2]
            for text in it.texts(title)
        }
        for side, tables in {"from": SITE_TABLES, "product": ["products"]}.items()
    }
    rows = []
    for glance, table in glances.items():
        name = glance.candidate.names[-1 if "/" not in glance.candidate.names[-1] else 0]
        if table in ("", "settings", "lanes", "demand", "demand_history"):
            continue
        if not mapping.mentions(glance.candidate.names):
            rows.append(Meaning(name, "", table))
            rows += [Meaning(name, *pair) for pair in _columns(glance, table, names).items()]
    return rows


def _glances(candidates: Sequence[Candidate]) -> list[_Glance]:
    sheets = ((it, it.glance()) for it in candidates)
    return [_Glance(it, sheet) for it, sheet in sheets if sheet and len(sheet.cells) > 1]


def _says(pattern: str, title: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    text = unicodedata.normalize("NFKD", fold(spaced).replace("ł", "l"))
    bare = " ".join(words("".join(it for it in text if not unicodedata.combining(it))))
    return bool(re.search(rf"\b(?:{pattern})", bare))


def _table(glance: _Glance, mapping: TitleMapping | None = None) -> str:
    candidate, sheet = glance.candidate, glance.sheet
    said = [*(mapping.tables(candidate.names) if mapping else ()), candidate.title]
    if (named := table_named(said[0])) and mapping:
        return named.table
    if said[0] == IGNORE or is_no_input(candidate.title, sheet):
        return ""
    by_name = next((it for it, pattern in _SHEETS.items() if _says(pattern, candidate.title)), "")
    lines, card = (set(_columns(glance, it, {}).values()) for it in ("shipments", "rates"))
    labels = sum(not holds_numbers(cells) for cells in glance.columns.values())
    if {"date", "quantity"} <= lines and labels > 2 and lines & {"from", "cost", "shipment"}:
        return "shipments"
    if by_name == "shipments" and {"from", "to", "quantity"} <= lines:
        return "shipments"
    banded = "min_charge" in card or card >= {"to_km", "from_quantity"}
    banded |= by_name == "rates" and bool(card & {"to_km", "from_quantity", "cost_per_km"})
    priced = banded and card & {"unit_cost", "cost_per_km"}
    by_lane = "city" in lines or (labels > 1 and {"from", "to"} <= lines)
    if priced and labels <= 2 and not by_lane:
        return "rates"
    return (by_name if by_name not in ("rates", "shipments") else "") or guessed_table(
        candidate.title, sheet
    )


def _columns(glance: _Glance, table: str, names: Mapping[str, set[str]]) -> dict[str, str]:
    """By the cells, then by known titles, and then by the titles' words and units."""
    found: dict[str, str] = {}

    def take(name: str, titles: Sequence[str]) -> None:
        free = [title for title in titles if title not in found]
        if free and name not in found.values():
            found[free[0]] = name

    titles = list(glance.columns)
    for name, known in names.items() if table == "shipments" else ():
        shares = {it: len(known & (own := glance.texts(it))) / max(len(own), 1) for it in titles}
        take(
            name,
            sorted(
                (it for it in titles if shares[it] > 0.6),
                key=lambda it: not _says(_TITLES[name], it),
            ),
        )
    if table == "shipments":  # rates and capacities are mostly by weight, and not by the case
        take(
            "quantity",
            [
                it
                for it in titles
                if _unit(it).goods in (*SIZES[0], *TONS) and _fits(glance, it, "quantity")
            ],
        )
    known_titles = {
        it: title for it in titles if (title := recognise(it, COLUMNS[table], NO_MEANINGS))
    }
    for text, title in sorted(known_titles.items(), key=lambda pair: pair[1].rank):
        take(title.name, [text] * (table != "rates" or _fits(glance, text, title.name)))
    for name in [it for it in _TITLES if it in SCHEMA[table]]:
        fitting = [it for it in titles if _fits(glance, it, name)]
        worded = [it for it in fitting if _says(_TITLES[name], it)]
        named = sorted(worded, key=lambda it: name == "to" and not _says("nam|nom|naz", it))
        take(name, named or (fitting if name in ("date", "status", "cost", "quantity") else []))
    labels = [it for it in titles if not holds_numbers(glance.columns[it])]
    for name in [it for it in ("name", "to", "group") if it in SCHEMA[table]]:
        take(name, labels if table != "products" or name != "name" else titles)
    return {title: found.get(title, IGNORE) for title in titles}


def _unit(title: str) -> Unit:
    return read_unit(split_title(title)[1])


def _fits(glance: _Glance, title: str, name: str) -> bool:
    """Whether the cells and the unit suit such a column."""
    texts, unit = glance.texts(title), _unit(title)
    if name == "date":
        written = [it for it in texts if not is_number(it) or _says(_TITLES[name], title)]
        return bool(written) and all(map(read_date, written))
    if name == "status":
        return bool(texts) and all(key(text) in STATUSES for text in texts)
    numeric = holds_numbers(glance.columns[title])
    if name in ("postcode", "product", "from", "to", "shipment", "name"):
        return not unit.currencies and not unit.goods
    if name in ("city", "region", "country", "group", "leg"):
        return not numeric
    money = bool(unit.currencies) or (
        _says(_MONEY_WORDS, title) and not _says(_TITLES["capacity"], title)
    )
    length = bool(unit.distance) or _says("dist|entfern", title)
    fixed = not unit.goods and (bool(unit.period) or _says(_FIXED_WORDS, title))
    rules = {
        "to_km": length and not money,
        "from_km": length and not money,
        "from_quantity": not (money or length) and not _says(r"up to|to\b|bis|jusqu|hasta", title),
        "cost_per_km": money and length and not unit.goods,
        "fixed_cost": money and fixed,
        "unit_cost": money and not fixed and bool(unit.goods or not length),
        "holding_cost": money and not fixed,
        "min_charge": money and not unit.goods and not length,
        "closing_cost": money,
        "cost": money
        and not unit.goods
        and not _says("value|revenue|sales|umsatz|\\w*wert", title),
    }
    return numeric and rules.get(name, not (money or length))
