"""Halves the wait for the compiler: a second process takes the same steps from their other end.

Both put each kernel in the cache as soon as it is done, and look there before they compile one.
"""

import pickle

from scn_deap.kernel_cache import cache_folder, is_cached
from scn_deap.local_search.protocol import LocalSearch
from scn_deap.methods.memetic.local_search import kernel_packages, local_search_for
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.parallel.child import end_with_parent, parent_pipes, start_module
from scn_deap.parallel.cores import core_count
from scn_deap.settings import Settings


def compile_search(search: LocalSearch, network: Network, settings: Settings) -> None:
    """Compile its kernels, or load them from the cache."""
    packages = kernel_packages(network, settings)
    missing = [name for name in packages if cache_folder(name) and not is_cached(name)]
    second = start_module(__name__) if len(missing) > 1 and core_count() > 1 else None
    try:
        if second:
            second.tell(pickle.dumps((network, settings)))
        for step in search.compile_steps():
            step()
    finally:
        if second:
            second.stop()


def _compile_in_reverse() -> None:
    source, _ = parent_pipes()
    network, settings = pickle.load(source)
    end_with_parent(source)
    search = local_search_for(network, Demand.of(network, settings.demand), settings)
    for step in reversed(search.compile_steps()):
        step()


if __name__ == "__main__":
    _compile_in_reverse()
