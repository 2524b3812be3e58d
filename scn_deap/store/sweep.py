"""The folder of a sweep: sweep.json, a run folder for each scenario, and the files that compare."""

import json
import re
import warnings
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Annotated, NamedTuple, NotRequired, TypedDict

from scn_deap.atomic import settle, write_text
from scn_deap.errors import InputError, InputWarning
from scn_deap.settings import Settings
from scn_deap.store import digests, layout, schema
from scn_deap.store.damage import edits
from scn_deap.store.folder import inspect_run
from scn_deap.store.info import Damaged, as_json, read_info, settings_in
from scn_deap.store.run import Run

FORMAT = 1
VIEW_FILES = ("sweep.csv", "sweep_sites.csv", "sweep.png", "sweep.html", "comparison.xlsx")
TABLE, SITES, PLOT, PAGE, WORKBOOK = VIEW_FILES
LONGEST_FOLDER_NAME = 60
_UNSAFE = re.compile(r"(?:[^\w=+%,.-]|->|(?<!\d)\.|\.(?!\d))+")
_DEVICE = re.compile(r"(?i)^[._-]*(con|prn|aux|nul|com\d|lpt\d)(?=[._-]*$|\.)")
"""Names that Windows keeps for itself."""


class Request(NamedTuple):
    """What a sweep is asked to do. Its paths are absolute, and no `input` is the bundled example.

    `changes` hold for all scenarios, and come before those of `vary`. Without `vary`, the
    scenarios are those of the input's table.
    """

    input: Path | None
    mapping: Path | None
    changes: tuple[str, ...]
    vary: tuple[str, ...]
    settings: Settings


class Scenario(NamedTuple):
    """One change from each variation, or those of a `title` in the input's table.

    The `fingerprint` is of its tables and the settings. `reprices`: today's network changes too.
    `impossible` is the reason why it is not run, if any. `is_base`: the changes change nothing.
    """

    changes: tuple[str, ...]
    fingerprint: str
    impossible: str = ""
    is_base: bool = False
    title: str = ""
    reprices: bool = False

    @property
    def name(self) -> str:
        return self.title or ", ".join(self.changes)


class _SavedScenario(TypedDict):
    changes: list[str]
    fingerprint: str
    impossible: str
    is_base: bool
    title: NotRequired[str]
    reprices: NotRequired[bool]


class _Saved(TypedDict):
    input: str | None
    mapping: str | None
    changes: list[str]
    vary: list[str]
    warnings: list[str]
    digests: NotRequired[dict[str, str]]
    scenarios: Annotated[list[_SavedScenario], schema.NOT_EMPTY]


@dataclass(frozen=True)
class Sweep:
    """What sweep.json holds. `warnings` are those about the input."""

    request: Request
    scenarios: tuple[Scenario, ...]
    warnings: tuple[str, ...]

    @cached_property
    def folders(self) -> dict[str, Scenario]:
        """The scenarios by the names of their folders, which any file system takes."""
        found: dict[str, Scenario] = {}
        for scenario in self.scenarios:
            stem = _UNSAFE.sub("_", scenario.title or ",".join(scenario.changes))
            stem = _DEVICE.sub(r"scenario_\g<0>", stem)[:LONGEST_FOLDER_NAME]
            stem, taken = stem.strip("._-") or "scenario", set(map(str.casefold, found))
            names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
            found[next(name for name in names if name.casefold() not in taken)] = scenario
        return found

    @property
    def possible(self) -> dict[str, Scenario]:
        return {name: one for name, one in self.folders.items() if not one.impossible}

    def is_in(self, folder: Path) -> bool:
        """Whether a folder holds this very sweep, finished or not."""
        with suppress(InputError):
            ours, theirs = (
                [(one.name, one.changes, one.fingerprint) for one in sweep.scenarios]
                for sweep in (self, read_sweep(folder))
            )
            return ours == theirs
        return False


def is_sweep(folder: Path) -> bool:
    settle(folder)
    return (folder / layout.SWEEP).is_file()


def read_sweep(folder: Path) -> Sweep:
    path = folder / layout.SWEEP
    try:
        saved = json.loads(path.read_bytes())
        if saved["format"] > FORMAT:
            raise InputError(f"{path} has the newer format {saved['format']}. Upgrade scn-deap.")
        schema.check(saved, _Saved)
        for doubt in edits(folder, saved):
            warnings.warn(doubt, InputWarning, stacklevel=1)
        source, mapping = (saved[name] and Path(saved[name]) for name in ("input", "mapping"))
        changes, vary = tuple(saved["changes"]), tuple(saved["vary"])
        scenarios = (
            Scenario(**one | {"changes": (*one["changes"],)}) for one in saved["scenarios"]
        )
        request = Request(source, mapping, changes, vary, settings_in(folder, saved))
        return Sweep(request, tuple(scenarios), tuple(saved["warnings"]))
    except (OSError, ValueError, LookupError, TypeError) as error:
        if isinstance(error, InputError) and not isinstance(error, Damaged):
            raise
        raise InputError(
            f"{path} cannot be read. Give the sweep's command again with --force, which keeps "
            "the scenarios that are finished."
        ) from None


def finished_run(folder: Path, scenario: Scenario) -> Run | None:
    """The scenario's run, if this run folder holds all of it."""
    with suppress(InputError):
        info = read_info(folder)
        if info["status"] == "complete" and info.get("fingerprint") == scenario.fingerprint:
            run, damaged, _ = inspect_run(folder)
            return None if damaged else run
    return None


def write_sweep(sweep: Sweep, folder: Path) -> None:
    request = sweep.request
    saved = {
        "format": FORMAT,
        "input": request.input and str(request.input),
        "mapping": request.mapping and str(request.mapping),
        "changes": request.changes,
        "vary": request.vary,
        "settings": asdict(request.settings),
        "warnings": sweep.warnings,
        "scenarios": [scenario._asdict() for scenario in sweep.scenarios],
    }
    write_text(
        folder / layout.SWEEP,
        as_json(digests.sealed(json.loads(as_json(saved)), layout.SWEEP), indent=2),
    )
