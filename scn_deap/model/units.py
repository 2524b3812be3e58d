"""The words in which a network's time, quantities and money are stated."""

from typing import Literal, NamedTuple

Period = Literal["day", "week", "month", "quarter", "year"]

KM_IN = {"km": 1.0, "mi": 1.609344}
"""For each `distance_unit`."""

_LEADING_SIGNS = ("$", "€", "£", "¥", "₹", "₩")


class Units(NamedTuple):
    """Demand, capacities, loads and trips are per `period`. The labels are empty if not given.

    The phrases take a number that is already formatted, so that each output keeps its precision.
    """

    period: Period = "day"
    unit: str = ""
    currency: str = ""

    @property
    def per(self) -> str:
        """Such as 'a year'."""
        return f"a {self.period}"

    @property
    def adjective(self) -> str:
        """Such as 'yearly'."""
        return "daily" if self.period == "day" else f"{self.period}ly"

    @property
    def flow_label(self) -> str:
        """For an axis or a column: 't a year', or 'units a day'."""
        return f"{self.unit or 'units'} {self.per}"

    def quantity(self, number: str) -> str:
        """Such as '1,200 t'."""
        return f"{number} {self.unit}" if self.unit else number

    def flow(self, number: str) -> str:
        """Such as '1,200 t a year', or '1,200 a day'."""
        return f"{self.quantity(number)} {self.per}"

    def money(self, number: str) -> str:
        """Such as '1,200 EUR', or '-€1,200'."""
        if self.currency in _LEADING_SIGNS:
            digits = number.lstrip("+-\N{MINUS SIGN}")
            return f"{number.removesuffix(digits)}{self.currency}{digits}"
        return f"{number} {self.currency}" if self.currency else number

    def money_label(self, title: str) -> str:
        """For an axis or a column: 'Cost (EUR)', or 'Cost'."""
        return f"{title} ({self.currency})" if self.currency else title

    def horizon(self, periods: float) -> str:
        """Such as '1 year', or '7 days'."""
        return f"{periods:,.6g} {self.period}{'s' * (periods != 1)}"


DAILY = Units()


def distance_text(km: float, unit: str) -> str:
    """Such as '1,200 km', or '12.5 mi'."""
    return f"{km / KM_IN[unit]:,.2f}".rstrip("0").rstrip(".") + f" {unit}"
