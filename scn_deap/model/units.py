"""The words in which a network's time, quantities and money are stated."""

from typing import Literal, NamedTuple

Period = Literal["day", "week", "month", "year"]


class Units(NamedTuple):
    """Demand, capacities, loads and trips are per `period`. The labels are empty if not given."""

    period: Period = "day"
    unit: str = ""
    currency: str = ""


DAILY = Units()
