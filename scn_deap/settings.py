"""What a run is asked to do."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral
from typing import Any, Literal, Self

from scn_deap.errors import InputError, suggestion


@dataclass(frozen=True)
class Settings:
    """Everything that decides a run's result. None stands for the method's own default.

    A value may also be given as it is typed on the command line, such as `service="95%"`.
    `population` counts the individuals of one island.
    """

    method: Literal["memetic", "paper", "weighted", "exact"] = "memetic"
    seed: int = 1
    generations: int | None = None
    time_limit: float | None = None
    demand: Literal["mean", "gaussian"] = "mean"
    service: float | None = None
    min_service: float | None = None
    budget: float | None = None
    weights: tuple[float, float] = (1.0, 1.0)

    population: int | None = None
    crossover: float | None = None
    mutation: float | None = None

    islands: int | None = None
    topology: Literal["ring", "full", "none"] = "ring"
    migration_interval: int | None = None
    migrants: int = 2

    operators: Literal["binary", "real"] = "binary"
    crossover_index: float = 10.0
    mutation_index: float = 50.0
    weight_pairs: tuple[tuple[float, float], ...] = ((0.5, 0.5), (0.8, 0.2), (0.2, 0.8))

    against: Literal["service", "co2"] = "service"

    def __post_init__(self) -> None:
        problems = []
        for field in fields(self):
            value = getattr(self, field.name)
            if value is None and field.default is None:
                continue
            try:
                object.__setattr__(self, field.name, _READERS[field.name](value))
            except InputError as error:
                problems.append(f"{flag_of(field.name)}: {error}")
        if problems:
            raise InputError(*problems)
        if self.service and self.min_service and self.min_service > self.service:
            raise InputError("--min-service lies above --service. Give only one of them.")

    @property
    def wished_levels(self) -> tuple[float, ...]:
        """The levels, besides whole percents, for which the front keeps its cheapest plan."""
        return tuple(level for level in (self.service, self.min_service) if level)

    def resolved(self) -> Self:
        """Fill in the method's defaults. A time limit replaces its number of generations."""
        defaults = dict(_DEFAULTS[self.method])
        if self.time_limit is not None:
            defaults.pop("generations", None)
        filled = {name: value for name, value in defaults.items() if getattr(self, name) is None}
        if self.method == "weighted":
            filled |= {"islands": len(self.weight_pairs), "topology": "none"}
        return replace(self, **filled)


def combine(base: Settings, given: Mapping[str, Any]) -> Settings:
    """Lay `given` over `base`, refusing unknown names and whatever the method would ignore."""
    if unknown := [name for name in given if name not in _READERS]:
        raise InputError(
            *(f"There is no setting '{n}'. {suggestion(n, _READERS)}" for n in unknown)
        )
    settings = replace(base, **given)
    plain = Settings(method=base.method, weight_pairs=base.weight_pairs)
    usual = (Settings(), plain.resolved())
    chosen = {n for n in _READERS if all(getattr(base, n) != getattr(one, n) for one in usual)}
    if base.weight_pairs != Settings.weight_pairs:
        chosen.add("weight_pairs")
    _refuse_unused(settings, chosen | {name for name in given if given[name] is not None})
    if settings.against == "co2" and (clashes := list(_clashes_with_co2(settings))):
        raise InputError(*(f"--against co2 cannot be used with {clash}" for clash in clashes))
    return settings


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def parse_level(text: str | float) -> float:
    """Read `95%`, `0.95` or `95` as 0.95."""
    typed = str(text).strip()
    number = _as_float(typed.removesuffix("%"))
    level = round(number / 100, 14) if typed.endswith("%") or number > 1 else number
    if not 0 <= level <= 1:
        raise InputError(f"'{text}' is not a service level from 0 to 100%. Write 95% or 0.95.")
    return level


def parse_weights(text: str | Iterable[float]) -> tuple[float, float]:
    """Read `COST,SERVICE`: two weights, of which one may be zero."""
    weights = [
        _as_float(part) for part in _parts(text.split(",") if isinstance(text, str) else text)
    ]
    if len(weights) != 2 or not all(0 <= w < math.inf for w in weights) or not any(weights):
        raise InputError(
            f"'{text}' is not a pair of weights. Write COST,SERVICE, such as 1,2: "
            "two numbers, neither negative and not both zero."
        )
    return weights[0], weights[1]


def _parts(value: Any) -> list[Any]:
    try:
        return list(value)
    except TypeError:
        return []


def _as_float(value: Any) -> float:
    """NaN, which fails every range check, for what is not a number.

    NumPy would turn a truth value, a date or a duration into one, whatever its unit.
    """
    is_other = getattr(getattr(value, "dtype", None), "kind", "") in ("b", "c", "m", "M")
    try:
        return math.nan if is_other or isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _number(wanted: str, holds: Callable[[float], bool]) -> Callable[[Any], float]:
    def read(value: Any) -> float:
        if not (math.isfinite(number := _as_float(value)) and holds(number)):
            raise InputError(f"'{value}' is not {wanted}.")
        return number

    return read


def _whole(least: int, most: float = math.inf) -> Callable[[Any], int]:
    def read(value: Any) -> int:
        number = _as_float(value)
        if not (number.is_integer() and least <= number <= most):
            span = f"from {least} " + (f"to {most:,}" if most < math.inf else "up")
            raise InputError(f"'{value}' is not a whole number {span}.")
        return int(value if isinstance(value, Integral) or str(value).isdecimal() else number)

    return read


def _one_of(*words: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        if (word := str(value).strip().lower()) not in words:
            raise InputError(f"'{value}' is unknown. {suggestion(word, words)}")
        return word

    return read


def _target_level(value: Any) -> float:
    if not (level := parse_level(value)):
        raise InputError("the level must lie above zero.")
    return level


def _weight_pairs(value: Any) -> tuple[tuple[float, float], ...]:
    pairs = value.replace(";", " ").split() if isinstance(value, str) else value
    if not (read := tuple(map(parse_weights, _parts(pairs)))):
        raise InputError(f"'{value}' is not a list of pairs. Write, for example, '1,1 4,1'.")
    return read


def _refuse_unused(settings: Settings, chosen: set[str]) -> None:
    problems = [
        f"{flag_of(name)} does not apply to the method '{settings.method}', only to "
        f"{' and '.join(methods)}. Leave it out."
        for name, methods in _ONLY_FOR.items()
        if name in chosen and settings.method not in methods
    ]
    problems = problems or [
        f"{flag_of(name)} applies only with --operators real."
        for name in ("crossover_index", "mutation_index")
        if settings.operators == "binary" and getattr(settings, name) != getattr(Settings, name)
    ]
    if problems:
        raise InputError(*problems)


def _clashes_with_co2(settings: Settings) -> Iterator[str]:
    if settings.method in ("paper", "weighted"):
        yield (
            f"--method {settings.method}, which knows only cost and service. Leave out --method, "
            "or use --method exact."
        )
    if settings.demand == "gaussian":
        yield (
            "--demand gaussian: all demand is served, and uncertain demand is never filled in "
            "full. Use --demand mean."
        )
    for name in ("service", "min_service"):
        if getattr(settings, name):
            yield (
                f"{flag_of(name)}: all demand is served. Leave out one of the two. To cap CO2 at "
                'some level of service, use --set "max_co2=AMOUNT".'
            )


_CHANCE = _number("a probability from 0 to 1", lambda number: 0 <= number <= 1)
_NOT_NEGATIVE = _number("a number from 0 up", lambda number: number >= 0)
_READERS: dict[str, Callable[[Any], Any]] = {
    "method": _one_of("memetic", "paper", "weighted", "exact"),
    "seed": _whole(0),
    "generations": _whole(1),
    "time_limit": _number("a number of seconds above 0", lambda number: number > 0),
    "demand": _one_of("mean", "gaussian"),
    "service": _target_level,
    "min_service": parse_level,
    "budget": _NOT_NEGATIVE,
    "weights": parse_weights,
    "population": _whole(4, 1_000_000),
    "crossover": _CHANCE,
    "mutation": _CHANCE,
    "islands": _whole(1, 10_000),
    "topology": _one_of("ring", "full", "none"),
    "migration_interval": _whole(1),
    "migrants": _whole(0),
    "operators": _one_of("binary", "real"),
    "crossover_index": _NOT_NEGATIVE,
    "mutation_index": _NOT_NEGATIVE,
    "weight_pairs": _weight_pairs,
    "against": _one_of("service", "co2"),
}
_ONLY_FOR = {
    **dict.fromkeys(
        ("generations", "population", "crossover", "mutation"), ("memetic", "paper", "weighted")
    ),
    **dict.fromkeys(
        ("islands", "topology", "migration_interval", "migrants"), ("memetic", "paper")
    ),
    **dict.fromkeys(("operators", "crossover_index", "mutation_index"), ("paper", "weighted")),
    "weight_pairs": ("weighted",),
}
_PAPER = {
    "population": 100,
    "crossover": 0.95,
    "mutation": 0.05,
    "islands": 1,
    "migration_interval": 10,
    "generations": 500,
}
_DEFAULTS: dict[str, Mapping[str, Any]] = {
    "memetic": {
        "population": 12,
        "crossover": 0.6,
        "mutation": 0.5,
        "islands": 4,
        "migration_interval": 2,
    },
    "paper": _PAPER,
    "weighted": _PAPER,
    "exact": {},
}
