"""What a sweep varies, as given to --vary: `dcs=2..6`, `demand+0%,+10%`, `close DC1,DC2`."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from scn_deap.errors import InputError
from scn_deap.tables.what_if.changes import Change, parse_change

MOST_SCENARIOS = 200
"""In one sweep, over all its variations."""

_EXAMPLES = "'dcs=2..6', 'demand+0%,+10%,+20%', 'service_km=100..300 step 50' or 'close DC1,DC2'"
_FORMS = "write a list as '2,4,6', and a range as '2..6' or '100..300 step 50'."
_NUMBER = r"\d+(?:\.\d+)?"
_RANGE = re.compile(
    rf"(?is)(?P<start>.*\d\s*%?)\s*\.\.\s*(?P<end>[+-]?{_NUMBER}\s*%?)"
    rf"(?:\s*(?:step|by|:)\s*[+-]?(?P<step>{_NUMBER})\s*%?)?",
    re.ASCII,
)
_MISWRITTEN = re.compile(r"(?i)[=+-]\s*[\d.]*%?(?:\s*\.\.|(?<=[\d%])(?:\s+|\s*(?:-|to)\s*)[+-]?\d)")
"""The values in 'dcs=2...6', 'dcs=2-6', 'dcs=2 to 6' or 'dcs=2 4 6'."""
_AMOUNT = re.compile(rf"([+-]?)\s*({_NUMBER})\s*(%?)", re.ASCII)
_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)")


class Variation(NamedTuple):
    """The `text` as typed, and the `changes` that it lists, each as `--set` takes it."""

    text: str
    changes: tuple[str, ...]

    def error(self, problem: str) -> InputError:
        return InputError(f"--vary '{self.text}': {problem}")


def parse_variation(text: str) -> Variation:
    try:
        changes = list(_changes(text))
        _check_list(text, changes)
    except InputError as error:
        problem = re.sub(r"(?s)^--set '.*?': ", "", error.problems[0])
        if problem.startswith("not understood"):
            problem = f"not understood. Write it like {_EXAMPLES}."
        raise Variation(text, ()).error(problem) from None
    return Variation(text, tuple(change.text for change in changes))


def _changes(text: str) -> Iterator[Change]:
    """The first entry is a whole change. Each later one is another, or only the next value."""
    last: Change | None = None
    for entry in _entries(text):
        span = _RANGE.fullmatch(entry)
        start = span["start"].strip() if span else entry
        if not last and _MISWRITTEN.search(start) and not _as_change(start):
            raise InputError(_FORMS)
        last = _following(last, start) if last else parse_change(start)
        if span:
            *earlier, last = _range(last, span["end"], span["step"])
            yield from earlier
        elif _MISWRITTEN.match(f"={last.value}") and not _takes_name(last):
            raise InputError(_FORMS)
        yield last


def _entries(text: str) -> list[str]:
    """Semicolons part the entries if there are any, so that names may hold commas."""
    mark = ";" if ";" in text else ","
    parts = text.split(mark)
    first = next((n for n in range(len(parts)) if _opens_list(mark.join(parts[: n + 1]))), 0)
    later = filter(None, map(str.strip, parts[first + 1 :]))
    return [mark.join(parts[: first + 1]).strip(), *later]


def _opens_list(entry: str) -> bool:
    span = _RANGE.fullmatch(entry.strip())
    return _as_change(span["start"] if span else entry) is not None


def _as_change(text: str) -> Change | None:
    with suppress(InputError):
        return parse_change(text)
    return None


def _following(last: Change, entry: str) -> Change:
    if whole := _as_change(entry):
        return whole
    if _has_verb(last):
        return parse_change(f"{last.value} {entry}")
    if _takes_name(last):
        return parse_change(f"{_subject(last)}={entry}")
    amount = _AMOUNT.fullmatch(entry)
    if entry[0] in "+-=":
        return parse_change(_subject(last) + entry)
    if not (last.sign and amount):
        return parse_change(f"{_subject(last)}={entry}")
    if last.sign < 0 and Decimal(amount[2]):
        raise InputError(f"'{entry}' may be more or less. Write +{entry} or -{entry}.")
    return parse_change(f"{_subject(last)}+{entry}")


def _range(first: Change, last: str, by: str | None) -> list[Change]:
    """Both ends count. The default step is one in the last decimal place that the ends have."""
    start, end = _AMOUNT.fullmatch(first.value), _AMOUNT.fullmatch(last)
    if not (start and end) or (end[1] and not first.sign):
        raise InputError("a range runs between two numbers, as in '=2..6' or '-10%..+10%'.")
    if first.sign < 0 and not end[1] and Decimal(end[2]):
        raise InputError(f"'{last}' may be more or less. Write +{last} or -{last}.")
    low, high = Decimal(start[2]) * (first.sign or 1), Decimal(end[1] + end[2])
    places = max(len(amount[2].partition(".")[2]) for amount in (start, end))
    if not (step := Decimal(by) if by else Decimal(1).scaleb(-places)):
        raise InputError("the step must be more than zero.")
    if (count := int(abs(high - low) / step) + 1) > MOST_SCENARIOS:
        raise InputError(
            f"this range has {count:,} values, and a sweep has at most {MOST_SCENARIOS} "
            "scenarios. Give a larger step, as in '1000..5000 step 500'."
        )
    values = (low + number * step.copy_sign(high - low) + 0 for number in range(count))
    form, percent = "{:+f}" if first.sign else "={:f}", start[3] or end[3]
    texts = (_unmistakable(form.format(value.normalize())) for value in values)
    return [parse_change(_subject(first) + text + percent) for text in texts]


def _unmistakable(number: str) -> str:
    """1.125 could be read as 1125, but 1.1250 cannot."""
    return f"{number}0" if re.search(r"\.\d{3}$", number) else number


def _check_list(text: str, changes: list[Change]) -> None:
    """A comma within a number must not pass for the end of a value."""
    remedy = "Write numbers as 1500.5, with no thousands separator, or part the values with ';'."
    amounts = [_AMOUNT.fullmatch(change.value) for change in changes]
    alike = len({(change.who, change.field) for change in changes}) == 1
    commas = ";" not in text and alike and any(amounts)
    if commas and all(amounts):
        digits = [amount[2] for amount in amounts if amount]
        rises = {Decimal(before) < Decimal(after) for before, after in pairwise(digits)}
        padded = any(re.fullmatch(r"0\d\d", number) for number in digits)
        signed = len({change.sign for change in changes}) > 1
        if _THOUSANDS.search(text) and (padded or (len(rises) > 1 and not signed)):
            raise InputError(f"a comma here may be a thousands separator. {remedy}")
    if commas and re.search(r"[+-]\d+,\d+\s*%", text):
        raise InputError(f"a comma here may be a decimal mark. {remedy}")
    (most, count), *_ = Counter(change.text for change in changes).most_common()
    if count > 1:
        raise InputError(f"it lists '{most}' twice. {remedy if commas else 'Keep one.'}")


def _has_verb(change: Change) -> bool:
    """As 'close DC1' has, and 'DC1.status=closed' has not."""
    return change.field == "status" and change.text.rstrip().endswith(change.who or "=")


def _takes_name(change: Change) -> bool:
    return _has_verb(change) or change.field == "current_source"


def _subject(change: Change) -> str:
    """What stands before the operator: 'R1.demand' of 'R1.demand+5%'."""
    return change.text.strip().removesuffix(change.value).rstrip("=+- \t")
