"""Imports run one way and in no circle, names are not used twice, and the command line starts without IDAES."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import CycleError, TopologicalSorter

import pytest
from plants import ROOT

# From the top down, as in docs/architecture.md.
LAYERS = (
    ("flocsheet._cli", "flocsheet.__main__"),
    ("flocsheet._app",),
    ("flocsheet",),
    ("flocsheet._plant", "flocsheet._layout"),
    ("flocsheet._studies",),
    ("flocsheet._output",),
    ("flocsheet._tables",),
    ("flocsheet._engine",),
    ("flocsheet.solver",),
    ("flowsheets",),
    ("unit_models",),
    ("property_packages",),
    ("flocsheet._core", "flocsheet._version"),
)
PLANTS = ("flocsheet._engine", "flowsheets", "unit_models")
# What a layer knows nothing of, although it is below it.
BLIND = {"flocsheet._tables": (*PLANTS, "flocsheet.solver"), "flocsheet.solver": (*PLANTS, "property_packages")}
TREES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(file.read_bytes())
    for package in ("flocsheet", "flowsheets", "unit_models", "property_packages")
    for file in (ROOT / package).rglob("*.py")
}


def imported(tree):
    """Wherever they stand: in functions and under TYPE_CHECKING too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            yield from (name if (name := f"{node.module}.{each.name}") in TREES else node.module for each in node.names)


IMPORTS = {module: set(imported(tree)) for module, tree in TREES.items()}
EDGES = [(module, other) for module, others in IMPORTS.items() for other in others & TREES.keys()]


def within(module, *places):
    return any(module == place or (place != "flocsheet" and module.startswith(f"{place}.")) for place in places)


def depth(module):
    (found,) = (number for number, places in enumerate(LAYERS) if within(module, *places))
    return found


def circle(imports):
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]


def test_imports_run_down_the_layers():
    assert len(EDGES) > 500
    assert [(module, other) for module, other in EDGES if depth(other) < depth(module)] == []
    for layer, hidden in BLIND.items():
        assert [(module, other) for module, other in EDGES if within(module, layer) and within(other, *hidden)] == []


def test_no_files_import_each_other_in_a_circle():
    assert circle(IMPORTS) is None


def test_a_circle_through_a_function_would_be_found():
    sly = set(imported(ast.parse("def late():\n    from flocsheet._plant import Plant")))
    assert "flocsheet._plant" in circle(IMPORTS | {"flocsheet._core.errors": sly})


def test_only_the_solver_imports_casadi_and_cyipopt():
    users = {module for module, others in IMPORTS.items() if any(within(x, "casadi", "cyipopt") for x in others)}
    assert users
    assert [module for module in users if not within(module, "flocsheet.solver")] == []


def test_a_study_takes_from_another_only_its_options_run_and_result():
    pairs = [(module.split("."), other.split(".")) for module, other in EDGES if within(other, "flocsheet._studies")]
    across = [(a, b) for a, b in pairs if len(a) == len(b) == 4 and a[1] == b[1] and a[2] != b[2]]
    assert across
    assert [(a, b) for a, b in across if b[3] not in ("options", "run", "result")] == []


def test_no_two_classes_share_a_name():
    names = Counter(node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_source_evaluates_text_as_code():
    calls = [(module, node.func) for module, tree in TREES.items() for node in ast.walk(tree) if type(node) is ast.Call]
    assert [module for module, called in calls if getattr(called, "id", "") in ("eval", "exec")] == []


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["solve", "--help"]])
def test_help_and_list_do_not_import_idaes(arguments):
    script = f"import sys; from flocsheet._cli.app import run; print(run({arguments}), 'idaes' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True, cwd=ROOT)
    assert done.stdout.splitlines()[-1] == "0 False"


def test_casadis_subexpression_pass_is_not_used():
    # It can put one symbol for another of the same name, and so solve other equations than the model's.
    users = [file.name for file in (ROOT / "flocsheet").rglob("*.py") if "cse(" in file.read_text("utf-8")]
    assert users == []
