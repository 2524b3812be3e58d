"""Sentences on how the scenarios stand to today, and on a best one at the edge of a sweep."""

from collections.abc import Iterator

from scn_analysis.sweeps.comparison import SweepComparison, named
from scn_analysis.wording import cost_text
from scn_deap.errors import InputError, listing
from scn_deap.tables.what_if.changes import parse_change


def remarks(comparison: SweepComparison) -> list[str]:
    return [*_against_today(comparison), *_edges(comparison)] if comparison.solved else []


def _against_today(comparison: SweepComparison) -> Iterator[str]:
    view, best, units = comparison.leading, comparison.best, comparison.units
    if saving := view.saving(best):
        money, words = cost_text(abs(saving), units), ("costs", "less", "more")
        verb, better, worse = ("earns", "more", "less") if view.by_profit else words
        less = ", with less service" * view.serves_less(best)
        side = better if saving > 0 else worse
        yield f"{named([best])} {verb} {money} {side} than today's network{less}."
    if comparison.repriced:
        each = [
            f"{cost_text(it, units)} with {named([one])}" for one, it in comparison.repriced.items()
        ]
        yield (
            f"Today's network is repriced where a scenario changes its figures: it costs "
            f"{listing(each)}. Each saving is against that cost."
        )


def _edges(comparison: SweepComparison) -> Iterator[str]:
    """Demand is no decision, and less of it always costs less."""
    view, best = comparison.leading, comparison.best
    for at in range(len(comparison.sweep.request.vary)):
        values = {one.scenario.changes[at]: None for one in comparison.outcomes}
        own, numbers = best.scenario.changes[at], _numbers(list(values))
        rivals = [view.worth(one) for one in view.peers if one.scenario.changes[at] != own]
        if not (numbers and rivals) or view.worth(best) in rivals:
            continue
        for pick, side in ((min, "lower"), (max, "higher")):
            if numbers[own] == pick(numbers.values()) and (side == "higher" or _has_lower(own)):
                edge = f"The best lies at the edge of the sweep, at {own}"
                yield f"{edge}: a {side} value may be better."


def _has_lower(text: str) -> bool:
    change = parse_change(text)
    least = 1 if change.field.endswith(("dcs", "plants")) else 0
    return bool(change.sign) or float(change.value.rstrip("%")) > least


def _numbers(texts: list[str]) -> dict[str, float]:
    """Each change's value, if all are numbers for one thing that a planner can decide."""
    try:
        changes = list(map(parse_change, texts))
        numbers = {it.text: (it.sign or 1) * float(it.value.rstrip("%")) for it in changes}
    except (InputError, ValueError):
        return {}
    is_one = len({(change.who, change.field) for change in changes}) == 1
    return numbers if is_one and changes[0].field != "demand" else {}
