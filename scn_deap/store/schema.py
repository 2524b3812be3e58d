"""What the JSON files of a run must hold. Other keys are let through."""

from typing import Annotated, Any, Literal, NotRequired, Required, TypedDict

import msgspec

from scn_deap.model.bottleneck import Finding

NOT_EMPTY = msgspec.Meta(min_length=1)
Count = Annotated[int, msgspec.Meta(ge=0)]
Amount = Annotated[float, msgspec.Meta(ge=0)]
Level = Annotated[float, msgspec.Meta(ge=0, le=1)]


class Work(TypedDict):
    workers: Count
    tasks: Count
    seconds: Amount


class Process(TypedDict):
    host: str
    pid: int


class Certified(TypedDict):
    seconds: Amount
    interrupted: bool


class Baseline(TypedDict, total=False):
    total_cost: Required[float]
    service_level: Required[float]
    delivered: float
    proven: bool
    cut_short: bool
    problems: list[str]
    notes: list[str]


class Co2Range(TypedDict):
    most: Amount
    least: Amount
    proven: bool


class Info(TypedDict, total=False):
    """run.json."""

    format: Required[Annotated[int, msgspec.Meta(ge=1)]]
    status: Required[Literal["running", "complete", "interrupted", "failed"]]
    settings: Required[dict[str, Any]]
    seed: Count
    versions: dict[str, str]
    input: str
    changes: list[str]
    warnings: list[str]
    generations: Count
    evaluations: Count
    seconds: Amount
    stopped_by: str
    hosts: dict[str, Work]
    baseline: Baseline
    bottleneck: Finding
    co2_range: Co2Range
    certify: Certified
    process: Process
    error: str
    changed_entries: list[str]
    entries: dict[str, Any]
    objectives: list[str]
    fingerprint: str
    digests: dict[str, str]


class Record(TypedDict, total=False):
    """A generation, or a level of `exact`. The figures of an empty front may be blank."""

    generation: Count
    evaluations: Count
    front_size: Count
    hypervolume: float
    min_cost: float | None
    max_cost: float | None
    min_service: float | None
    max_service: float | None
    seconds: Amount


class Logbook(TypedDict):
    """logbook.json."""

    header: list[str] | None
    records: list[Record]
    chapters: dict[str, dict[str, Any]]


class Stock(TypedDict):
    periods: list[Count]
    sites: list[Count]
    products: list[Count]
    quantity: list[float]


class Flows(TypedDict, total=False):
    """A plan in hall_of_fame.json, and baseline_plan.json."""

    lanes: Required[list[Count]]
    products: list[Count]
    periods: list[Count]
    quantity: Required[list[float]]
    design: list[list[Annotated[int, msgspec.Meta(ge=-1)]]]
    stock: Stock


class SecondOpinion(TypedDict):
    floor: Level


class Selection(TypedDict):
    """The keys of selection.json that are read again."""

    plan: Annotated[int, msgspec.Meta(ge=1)]
    total_cost: float
    service_level: float
    floor: Level
    floor_reason: Literal["default", "min_service", "service", "none"]
    budget: float | None
    weights: Annotated[list[Amount], msgspec.Meta(min_length=2)]
    scale: Literal["inverse", "linear"]
    sets: Annotated[int, msgspec.Meta(ge=2)]
    width: Annotated[float, msgspec.Meta(gt=0)]
    lost_sale_cost: NotRequired[Amount]
    fuzzy: NotRequired[SecondOpinion]


def check(data: object, shape: object) -> None:
    """Raise a ValueError that names the first key at which `data` is not of this type."""
    try:
        msgspec.convert(data, shape)
    except msgspec.ValidationError as error:
        raise ValueError(str(error).replace("`$.", "`").replace("`", "'")) from None
