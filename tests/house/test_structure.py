"""Imports run downward, and one name has one meaning."""

import ast
from collections import defaultdict
from pathlib import Path

import routebound

SOURCE = Path(routebound.__file__).parent
LAYERS = [
    "core",
    "jit",
    "evaluation",
    "maps",
    "instances",
    "heuristics",
    "models",
    "bounds",
    "orchestration",
    "study",
    "report",
    "api",
    "server",
    "cli",
]
MODULES = {path.relative_to(SOURCE): ast.parse(path.read_text(encoding="utf-8")) for path in SOURCE.rglob("*.py")}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module == "routebound":
            yield from (f"routebound.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "routebound" if node.level else node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_downward():
    for path, tree in MODULES.items():
        if not path.parts[0].startswith("__"):
            below = LAYERS[: LAYERS.index(path.parts[0].removesuffix(".py")) + 1]
            ours = [name for name in imports(tree) if name.partition(".")[0] == "routebound"]
            assert [name for name in ours if f"{name}.".split(".")[1] not in below] == [], path


def test_the_server_calls_the_api_and_nothing_below_it():
    for path, tree in MODULES.items():
        ours = {".".join(name.split(".")[:2]) for name in imports(tree) if name.startswith("routebound")}
        assert path.parts[0] != "server" or ours <= {"routebound.api", "routebound.server"}, path


def test_the_checker_shares_no_tolerance_and_only_milp_talks_to_a_solver():
    for path, tree in MODULES.items():
        used = set(imports(tree))
        assert path.parts[:2] != ("core", "checker") or "routebound.core.tolerance" not in used, path
        assert path.parts[:2] == ("models", "milp") or not used & {"highspy", "pulp"}, path


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path, tree in MODULES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(str(path))
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_each_pyomo_constraint_has_its_formula():
    for path in (SOURCE / "models").rglob("*.py"):
        lines = path.read_text(encoding="utf-8").splitlines()
        for before, line in zip(lines, lines[1:], strict=False):  # noqa: RUF007
            if line.lstrip().startswith("@") and ".Constraint(" in line:
                assert "=" in f"{before}\n{line}".partition("# ")[2], (path.name, line)
