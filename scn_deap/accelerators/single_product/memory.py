"""A band's archive from an island's memory: named arrays, which a checkpoint stores."""

import numpy as np

from scn_deap.accelerators.kernels.facility_location.archive import BUDGET, SetArchive, new_archive
from scn_deap.islands.method import Memory
from scn_deap.local_search.levels import memory_fits
from scn_deap.model.arrays import Records

_FORMER_NAMES = {
    "leads": "incumbents",
    "burden": "reduced_cost",
    "credit": "budget",
    "lead": "incumbent",
    "base": "offset",
    "relaxed": "tries",
    "tree_searches": "tries",
}
"""The arrays and fields that the checkpoints of versions 0.1.0 and 0.2.0 name otherwise."""


def from_memory(memory: Memory, levels: Records, site_count: int) -> SetArchive:
    """A band whose memory is missing or does not fit starts afresh."""
    archive, stored = new_archive(levels, site_count), _migrated(memory)
    if memory_fits(stored, archive._asdict()):
        for name, array in archive._asdict().items():
            array[...] = stored[name]
    return archive


def _migrated(memory: Memory) -> Memory:
    """The arrays under today's names."""
    arrays = {}
    for name, array in memory.items():
        if name == "credit" and array.shape == (2,):
            array = np.array([tuple(array)], BUDGET)
        elif array.dtype.names:
            fields = {_FORMER_NAMES.get(old, old): array.dtype[old] for old in array.dtype.names}
            array = array.astype(np.dtype(list(fields.items()), align=True))
        arrays[_FORMER_NAMES.get(name, name)] = array
    return arrays
