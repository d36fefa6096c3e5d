import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

import irradia
from irradia.extension.catalogue import installed
from support import ROOT, TMY3

# A module may import from its own layer and from those before it.
LAYERS = [
    "messages", "errors", "files", "threads", "arrays", "network", "origin", "glance", "record", "sun", "plotting",
    "features", "extension", "quality", "reading", "fetching", "resource", "tasks", "modelling", "evaluation",
    "tracking", "assessment", "outputs", "builtin", "workflows", "serving", "authoring", "cli", "__main__",
]  # fmt: skip
PLATFORM = ROOT / "platform" / "irradia"


def imports_of(path, *, for_types=False):
    """What a file imports when it runs; and with `for_types`, what it imports for mypy too."""
    tree = ast.parse(path.read_text())
    if not for_types:
        tree.body = [n for n in tree.body if not (isinstance(n, ast.If) and "TYPE_CHECKING" in ast.unparse(n.test))]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer_of(path):
    return path.relative_to(PLATFORM).parts[0].removesuffix(".py")


def test_platform_does_not_shadow_the_standard_library():
    assert not (ROOT / "platform" / "__init__.py").exists()


def test_imports_run_one_way():
    for path in PLATFORM.rglob("*.py"):
        for name in imports_of(path):
            top, second, *_ = [*name.split("."), ""]
            assert top != "irradia_plugins", path
            assert top != "mlflow" or layer_of(path) == "tracking", path
            if top == "irradia" and second in LAYERS:
                assert LAYERS.index(second) <= LAYERS.index(layer_of(path)), f"{path} imports {name}"
    for path in (ROOT / "schemas").rglob("*.py"):
        assert not any(name.split(".")[0] in ("irradia", "irradia_plugins") for name in imports_of(path))


def test_no_files_import_each_other_in_a_circle():
    files = {
        ".".join(path.relative_to(ROOT / top).with_suffix("").parts).removesuffix(".__init__"): path
        for top, package in (("schemas", "irradia_schemas"), ("platform", "irradia"), ("plugins", "irradia_plugins"))
        for path in (ROOT / top / package).rglob("*.py")
    }
    graph = {
        module: {name if name in files else name.rpartition(".")[0] for name in imports_of(path, for_types=True)}
        for module, path in files.items()
    }
    assert "irradia.record" in graph["irradia.resource.grid"]
    TopologicalSorter(graph).prepare()  # raises CycleError, which names the files


def test_the_resource_core_has_no_files_and_only_entry_points_warn():
    for path in (PLATFORM / "resource").glob("*.py"):
        assert not {"pathlib", "warnings", "mlflow"} & {name.split(".")[0] for name in imports_of(path)}, path
    warning = {path for path in PLATFORM.rglob("*.py") if "irradia.errors.warn" in imports_of(path)}
    for path in warning - {PLATFORM / "tracking" / "pyfunc.py"}:
        for function in (node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.FunctionDef)):
            assert function.name in irradia.__all__ or not re.search(r"\bwarn\(", ast.unparse(function)), path


def test_features_know_nothing_of_the_catalogue_even_for_types():
    assert not [path for path in (PLATFORM / "features").glob("*.py") if "irradia.extension" in path.read_text()]


def test_plugins_use_only_the_public_names():
    for path in (ROOT / "plugins").rglob("*.py"):
        for name in imports_of(path):
            assert not name.startswith("irradia.") or name.removeprefix("irradia.") in irradia.__all__, (
                f"{path}: {name}"
            )


def test_the_platform_names_no_model_and_asks_for_no_task():
    models = {model.name for model in installed().models.values()} - {"xgboost"}  # also a library
    for path in PLATFORM.rglob("*.py"):
        text = path.read_text()
        constants = {node.value for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Constant)}
        if layer_of(path) == "origin":
            constants.discard("adapted")  # there, the source of a row
        assert not models & constants, path
        assert layer_of(path) == "tasks" or not re.search(
            r"(==|!=) \"(separation|adaptation|daily|spectrum)\"", text
        ), path


def test_every_public_name_resolves():
    assert all(getattr(irradia, name).__doc__ for name in irradia.__all__)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"pandas", "numpy"}),
        (["models"], {"mlflow", "xgboost", "numba", "sklearn"}),
        (
            ["predict", "erbs", str(TMY3), "--output", "out.csv"],
            {"mlflow", "xgboost", "numba", "sklearn", "matplotlib"},
        ),
    ],
)
def test_light_commands_import_nothing_heavy(arguments, unwanted):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "irradia", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))
    assert "typer" in loaded
    assert not unwanted & loaded
