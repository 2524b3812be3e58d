"""The direction of imports, as docs/architecture.md has it. Imports inside functions count too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BASICS = {"atomic", "errors", "settings", "text", "version"}
MAY_IMPORT = {
    **{name: set() for name in (*BASICS, "model", "parallel")},
    "tables": {"model"},
    "siting": {"tables", "store", "model"},
    "store": {"tables", "model"},
    "kernel_cache": set(),
    "jit": {"kernel_cache"},
    "formulation": {"model"},
    "solving": {"formulation", "parallel", "model"},
    "local_search": {"solving", "formulation", "islands", "model"},
    "accelerators": {"local_search", "solving", "formulation", "islands", "jit", "model"},
    "preferences": {"store", "model"},
    "exact": {"solving", "formulation", "parallel", "store", "model"},
    "islands": {"parallel", "store", "model"},
    "methods": {
        "islands",
        "parallel",
        "kernel_cache",
        "exact",
        "accelerators",
        "local_search",
        "jit",
        "model",
    },
    "search": {"methods", "islands", "jit", "parallel", "store", "model"},
    "rerouting": {"exact", "local_search", "solving", "formulation", "store", "model"},
    "running": {
        *("rerouting", "accelerators", "search", "methods", "islands", "exact", "preferences"),
        *("jit", "parallel", "store", "tables", "model"),
    },
    "scn_analysis": {"store", "tables", "model"},
}
LIBRARY_HOMES = {
    "numba": {"jit", "kernel_cache"},
    "scoop": {"parallel"},
    "highspy": {"solving", "accelerators"},
    "typer": {"cli"},
}
SOURCES = {
    path: path.relative_to(ROOT).parts[1].removesuffix(".py")
    for package in ("scn_deap", "analysis/scn_analysis")
    for path in (ROOT / package).rglob("*.py")
}


def names_imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imported(path):
    """The other parts and the libraries that a file imports."""
    for package, *inner in (name.split(".") for name in names_imported(path)):
        yield inner[0] if package == "scn_deap" and inner else package


def module_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts).removeprefix("analysis.").removesuffix(".__init__")


def test_no_modules_import_each_other_in_a_circle():
    modules = {module_of(path): path for path in SOURCES}
    graph = {
        module: {n if n in modules else n.rpartition(".")[0] for n in names_imported(path)}
        for module, path in modules.items()
    }
    assert "scn_deap.store.saving" in graph["scn_deap.store.run"]
    TopologicalSorter(graph).prepare()  # raises a CycleError that names the circle


def test_every_part_has_its_place():
    assert set(SOURCES.values()) == {*MAY_IMPORT, "cli", "__init__", "__main__"}


@pytest.mark.parametrize("part", sorted(MAY_IMPORT))
def test_a_part_imports_only_those_below_it(part):
    barred = (
        {*MAY_IMPORT, "cli", "optimize", "resume", "make_toolbox"}
        - MAY_IMPORT[part]
        - BASICS
        - {part}
    )
    files = [path for path, home in SOURCES.items() if home == part]
    assert [(path.name, name) for path in files for name in imported(path) if name in barred] == []


@pytest.mark.parametrize(("library", "homes"), LIBRARY_HOMES.items())
def test_a_library_stays_in_its_part(library, homes):
    assert {part for path, part in SOURCES.items() if library in imported(path)} == homes
