"""Numbers, lists and tables as a planner reads them."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise, zip_longest
from typing import TYPE_CHECKING, Protocol

from scn_deap.model.units import KM_IN, Units

if TYPE_CHECKING:
    from scn_deap.model.network import Network

WIDTH = 100
SHOWN_PARTS = (
    "Plants, fixed",
    "DCs, fixed",
    "Material and supply",
    "Production",
    "Inbound freight",
    "Direct delivery",
    "Delivery from DCs",
    "Handling",
    "Closing costs",
    "Investment",
    "Stock",
    "Safety stock",
    "Cycle stock and ordering",
    "Price of CO2",
    "Lost revenue",
)
"""The titles of `breakdown.shown_parts`."""
CO2_PARTS = (
    "At suppliers",
    "At plants",
    "At DCs",
    "Transport from suppliers",
    "Transport from plants",
    "Transport from DCs",
)
"""The titles of `PricedPlan.co2_parts`."""
KG_A_TONNE = 1000
NOISE = 1e-9
"""Costs that differ by no more than this share of the total are the same."""
KINDS = ("supplier", "plant", "DC", "retailer")
ROUND_LEVELS = (*(tenths / 10 for tenths in range(1, 10)), 0.95, 0.98)


class Measure(Protocol):
    """Tells what a front trades against cost. A network does, and so do a choice's preferences."""

    @property
    def service_km(self) -> float | None: ...

    @property
    def distance_unit(self) -> str: ...

    @property
    def co2_range(self) -> tuple[float, float] | None: ...


def amount(value: float) -> str:
    """A cost or a quantity, with no decimals if it is whole or large."""
    if abs(value) >= 1000 or math.isclose(value, round(value), rel_tol=1e-9):
        return f"{value:z,.0f}"
    return f"{value:.2f}" if abs(value) >= 1 else f"{value:.3g}"


def figure(value: float) -> str:
    """A user's own figure, which may be a cost, a count or a share."""
    return amount(value) if abs(value) >= 1000 else f"{value:.4g}"


def share(level: float) -> str:
    """A percentage for a table. Only what is whole reads as 100%."""
    return "99.99%" if 0.9999 < level < 1 - 1e-9 else f"{level:.2%}"


def money(value: float) -> str:
    """Unlike `amount`, it keeps the cents of a large sum, on which a budget may turn."""
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.3g}"


def percent(level: float) -> str:
    """With more decimals where two would make a little read as none, or nearly all as all."""
    decimals = 2 if 0 < round(level, 4) < 1 else 6
    return f"{100 * level:.{decimals}f}".rstrip("0").rstrip(".") + "%"


def gap_text(gap: float | None) -> str:
    """Rounded up, so that the bound still holds as printed."""
    if gap is None:
        return "-"
    return f"{math.ceil(gap * 1e4 - 1e-9) / 1e4:.2%}" if gap else "0%"


def difference(value: float, base: float, total: float = 0.0) -> float:
    """0 where two costs differ only by a solver's rounding. For parts, give their `total`."""
    return value - base if abs(value - base) > NOISE * max(abs(base), abs(total)) else 0.0


def change(value: float, base: float) -> str:
    """Such as '+1,200 (+3.4%)'."""
    if not difference(value, base):
        return "0"
    relative = f" ({(value - base) / abs(base):+.1%})" if base else ""
    return f"{'+' if value > base else '-'}{amount(abs(value - base))}{relative}"


def cost_text(value: float, units: Units) -> str:
    """Such as '€1,200'."""
    return units.money(amount(value))


def flow_text(value: float, units: Units) -> str:
    """Such as '1,200 t a year'."""
    return units.flow(amount(value))


def flow_title(title: str, units: Units) -> str:
    """For a column: 'Load a year (t)', or 'Load a day'."""
    return f"{title} {units.per}" + (f" ({units.unit})" if units.unit else "")


def km_text(km: float, unit: str = "km") -> str:
    """In the network's `distance_unit`, as all lengths here are."""
    length = km / KM_IN[unit]
    return f"{length:,.0f} {unit}" if length >= 10 else f"{length:.2g} {unit}"


def band_names(edges: Sequence[float], unit: str = "km") -> list[str]:
    """One more than there are edges. A band includes its upper edge."""
    ends = [f"{edge / KM_IN[unit]:,.6g}" for edge in edges]
    between = (f"{low} to {high} {unit}" for low, high in pairwise(ends))
    return [f"Up to {ends[0]} {unit}", *between, f"Over {ends[-1]} {unit}"]


def per_unit(units: Units) -> str:
    """Such as 'per pallet', or 'a unit'."""
    singular = re.sub(r"(?<=[a-z]{2})((?<=x)es|(?<=ch)es|(?<=[^su])s)$", "", units.unit)
    return f"per {singular}" if units.unit else "a unit"


def price_text(value: float, units: Units) -> str:
    """Such as '€80.87 per t'."""
    return f"{cost_text(value, units)} {per_unit(units)}"


def within_km(service_km: float, unit: str = "km") -> str:
    return f"from within {service_km / KM_IN[unit]:,.6g} {unit}"


def service_title(service_km: float | None, unit: str = "km") -> str:
    """What the service level is called on an axis or above a column."""
    return "Service level" if service_km is None else f"Share {within_km(service_km, unit)}"


def level_title(measure: Measure) -> str:
    """What a front's level is called on an axis or above a column."""
    if measure.co2_range is None:
        return service_title(measure.service_km, measure.distance_unit)
    return "Share of the possible CO2 cut, from {} to {}".format(*map(co2_text, measure.co2_range))


def level_word(measure: Measure) -> str:
    """What follows a level's percentage."""
    return "service" if measure.co2_range is None else "of the possible CO2 cut"


def level_text(level: float, measure: Measure) -> str:
    """Such as '73% service'."""
    return f"{percent(level)} {level_word(measure)}"


def co2_text(kg: float) -> str:
    return f"{amount(kg)} kg" if abs(kg) < 10 * KG_A_TONNE else f"{amount(kg / KG_A_TONNE)} t"


def profit_text(profit: float, units: Units) -> str:
    """Such as 'a profit of €1,200.50'."""
    return f"a {'loss' if profit < 0 else 'profit'} of {units.money(money(abs(profit)))}"


def with_option(site: str, option: str) -> str:
    return f"{site} ({option})" if option else site


def period_spans(network: "Network", periods: Iterable[int]) -> str:
    """Such as 'Jan, Mar to Jun', for periods in order of time; empty if the network has none."""
    if network.periods is None:
        return ""
    runs = groupby(enumerate(periods), lambda it: it[1] - it[0])
    spans = ([network.periods.names[period] for _, period in run] for _, run in runs)
    return ", ".join(f"{span[0]} to {span[-1]}" if span[1:] else span[0] for span in spans)


def counted(count: float, noun: str) -> str:
    return f"{count:,.12g} {noun}{'' if count == 1 else 's'}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the rest as it is."""
    return text[:1].upper() + text[1:]


def paragraph(text: str, indent: str = "") -> str:
    """A command in backticks stays on one line, so that it can be copied."""
    glued = re.sub(r"`[^`]*`", lambda command: command[0].replace(" ", "\0"), text)
    return textwrap.fill(
        glued,
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_long_words=False,
        break_on_hyphens=False,
    ).replace("\0", " ")


def table(rows: Iterable[Sequence[str]], left: int = 0) -> str:
    """Indented columns, of which the first `left` are flush left."""
    cells = [[" ".join(cell.splitlines()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip_longest(*cells, fillvalue="")]
    lines = (
        "  ".join(f"{cell:{'<' if at < left else '>'}{widths[at]}}" for at, cell in enumerate(row))
        for row in cells
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)


def blocks(*parts: Iterable[str]) -> str:
    """Groups of lines with an empty line between them. What is empty is left out."""
    return "\n\n".join(filter(None, ("\n".join(filter(None, part)) for part in parts)))
