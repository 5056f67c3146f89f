"""The rules of docs/architecture.md."""

import ast
import subprocess
import sys

import networkx as nx
import pytest

from support.data import ROOT

COMMON = 0
STAGES = ["settlements", "clustering", "demand", "supply", "lv", "grid", "plan", "inputs"]
STAGES += ["cashflow", "report", "planfile", "recost", "export"]
CORE_FILES = sorted((ROOT / "core").rglob("*.py"))
SHIPPED = [*CORE_FILES, *(ROOT / "algorithms").rglob("*.py"), *(ROOT / "ui").rglob("*.py")]


def imports(path):
    """The dotted names that a file imports; the project's own start with "electriplan"."""
    package = ["electriplan", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level or not node.module.startswith("electriplan"), "use a relative import"
            base = package[: len(package) + 1 - node.level] if node.level else []
            base = base + (node.module.split(".") if node.module else [])
            yield from ([*base, alias.name] for alias in node.names)


def rank(name):
    return STAGES.index(name) + 1 if name in STAGES else COMMON


def test_core_imports_only_earlier_stages_and_no_gui():
    assert CORE_FILES
    for path in CORE_FILES:
        own = rank(path.relative_to(ROOT).parts[1])
        for name in imports(path):
            assert name[0] not in ("qgis", "osgeo", "PyQt5", "PyQt6", "processing"), (path, name)
            if name[0] == "electriplan":
                assert name[1] == "core", (path, name)
                assert rank(name[2]) <= own, (path, name)


@pytest.mark.parametrize("banned", ["PyQt5", "PyQt6", "pickle"])
def test_shipped_code_avoids(banned):
    assert not [path for path in SHIPPED if any(name[0] == banned for name in imports(path))]


def test_one_module_starts_processes_and_not_by_multiprocessing():
    """Inside QGIS, multiprocessing would start more copies of QGIS."""
    found = {
        (path.name, *name[:2])
        for path in SHIPPED
        for name in imports(path)
        if name[0] in ("multiprocessing", "subprocess")
    }
    assert found == {("worker.py", "subprocess"), ("worker.py", "multiprocessing", "connection")}


def test_one_module_calls_proj():
    """Geod and the exceptions need no context of PROJ's."""
    callers = {
        path.name
        for path in SHIPPED
        for name in imports(path)
        if name[0] == "pyproj" and name[1:2] not in (["Geod"], ["exceptions"])
    }
    assert callers == {"projection.py"}


def test_core_loads_without_qgis_gdal_or_scikit_learn():
    modules = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in CORE_FILES]
    script = "import sys; sys.modules.update(qgis=None, osgeo=None, PyQt5=None, sklearn=None)\n"
    script += "".join(f"import electriplan.{module}\n" for module in modules)
    subprocess.run([sys.executable, "-c", script], cwd=ROOT / "build" / "src", check=True)


def own_imports(path):
    """The project's files that a file imports. An old name from `compat` is no file."""
    for name in (name[1:] for name in imports(path) if name[0] == "electriplan"):
        tried = [ROOT.joinpath(*name[:size]) for size in (len(name), len(name) - 1)]
        files = [one.with_suffix(".py") for one in tried] + [tried[0] / "__init__.py"]
        found = next((file for file in files if file.is_file()), None)
        assert found, (path, name)
        yield found


def cycle_between_folders(files):
    """A folder, with the files and folders beside it that it both imports and is imported by."""
    graph = nx.DiGraph()
    for path, imported in files:
        one, other = path.relative_to(ROOT).parts, imported.relative_to(ROOT).parts
        shared = next((at for at, pair in enumerate(zip(one, other)) if len(set(pair)) > 1), None)
        if shared is not None:
            graph.add_edge("/".join(one[: shared + 1]), "/".join(other[: shared + 1]))
    cycles = (one for one in nx.strongly_connected_components(graph) if len(one) > 1)
    return next((one for one in cycles if not all(name.endswith(".py") for name in one)), None)


def test_no_folders_import_each_other_at_any_depth():
    pairs = [(path, imported) for path in SHIPPED for imported in own_imports(path)]
    assert cycle_between_folders(pairs) is None
    back = ROOT / "core/plan/search/area.py", ROOT / "core/plan/pipeline.py"
    assert "core/plan/search" in cycle_between_folders([*pairs, back])


def test_only_the_package_itself_loads_the_old_names():
    assert not [path for path in SHIPPED for one in own_imports(path) if "compat" in one.parts[-2:]]
