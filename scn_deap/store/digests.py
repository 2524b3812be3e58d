"""Tells whether a run's files are still as they were written."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from scn_deap.atomic import upcoming
from scn_deap.store.layout import INFO, SWEEP

KEY = "digests"
"""In run.json: the digest of each file, by its path within the folder."""
_BLOCK, _TAIL = 1 << 20, 100
_ENDINGS = {
    ".csv": b"\n",
    ".json": b"}\n",
    ".html": b"</html>",
    ".svg": b"</svg>",
    ".png": b"IEND",
    **dict.fromkeys((".xlsx", ".npz"), b"PK\x05\x06"),
}


def digests_of(folder: Path, names: Iterable[str]) -> dict[str, str]:
    """Of the files as they will be once all that is being written is in place."""
    return {name: _digest(path) for name in names if (path := upcoming(folder / name))}


def sealed(content: dict[str, Any], name: str = INFO) -> dict[str, Any]:
    """The content of a JSON file, with the digest of all the rest of it under the file's `name`."""
    others = {other: it for other, it in content.get(KEY, {}).items() if other != name}
    text = json.dumps(content | {KEY: others}, sort_keys=True)
    return content | {KEY: others | {name: hashlib.sha256(text.encode()).hexdigest()[:16]}}


def has_changed(folder: Path, name: str, info: dict[str, Any]) -> bool:
    """False where `info` has no digest to tell by, as in a run of an earlier version."""
    if (written := info.get(KEY, {}).get(name)) is None:
        return False
    now = sealed(info, name)[KEY][name] if name in (INFO, SWEEP) else _digest(folder / name)
    return bool(written != now)


def is_cut_short(path: Path) -> bool:
    """Whether it lacks what every file of its kind ends with."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _TAIL, 0))
        tail, ending = file.read().replace(b"\r", b""), _ENDINGS[path.suffix]
    return not (tail.endswith(ending) if ending.endswith(b"\n") else ending in tail)


def _digest(path: Path) -> str:
    """Carriage returns do not count, since version control may add them."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            digest.update(block.replace(b"\r", b""))
    return digest.hexdigest()[:16]
