"""No kernel outlives an edit to code that it calls, and no `method_version` an edit to the method."""

import ast
import shutil
import subprocess
import sys

import pytest

from graphstore.source_digest import dependencies
from tests.support.data import ROOT
from tests.support.workers import environment

MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for package in ("graphstore", "lemon")
    for file in (ROOT / package).rglob("*.py")
}


def printed(folder, code):
    env = environment({"NUMBA_CACHE_DIR": folder / "kernels", "PYTHONDONTWRITEBYTECODE": 1})
    return subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=env, text=True).strip()


def parsed_imports(module):
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            children = (f"{node.module}.{each.name}" for each in node.names)
            yield from (child if child in MODULES else node.module for child in children)


def test_it_follows_every_import_that_python_does():
    imports = {module: set(parsed_imports(module)) & MODULES.keys() for module in MODULES}
    for module in MODULES:
        reached = {module}
        while more := set().union(*(imports[name] for name in reached)) - reached:
            reached |= more
        assert dependencies(module) == reached


def test_a_kernel_is_compiled_again_when_its_callee_in_a_sibling_folder_changes(tmp_path):
    decorated = "from graphstore.compiled import kernel\n@kernel\n"
    for folder in ("toy", "toy/left", "toy/right"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "__init__.py").touch()
    caller = f"from toy.right.callee import inner\n{decorated}def outer(): return inner()"
    (tmp_path / "toy/left/caller.py").write_text(caller)
    ask = "from toy.left.caller import outer; print(outer(), len(outer.func.stats.cache_hits))"
    for value, expected in ((1, "1 0"), (1, "1 1"), (2, "2 0")):
        (tmp_path / "toy/right/callee.py").write_text(f"{decorated}def inner(): return {value}")
        assert printed(tmp_path, ask) == expected


@pytest.mark.parametrize(
    ("file", "changes"),
    [
        ("lemon/paper/simplex.py", True),
        ("lemon/guided/ranking.py", True),
        ("lemon/request/limits.py", True),
        ("graphstore/cache.py", True),
        ("lemon/plots/figure.py", False),
    ],
)
def test_method_version_changes_with_the_method(tmp_path, file, changes):
    for package in ("graphstore", "lemon"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    ask = "from lemon.request import options, version; print(version.method_version(options.Options(), None))"
    before = printed(tmp_path, ask)
    (tmp_path / file).write_text((tmp_path / file).read_text() + "EDITED = True\n")
    assert (printed(tmp_path, ask) != before) == changes


def test_the_method_is_all_of_its_folders():
    folders = tuple(f"lemon.{name}." for name in ("modes", "guided", "paper", "sampling", "request"))
    method = {module for module in MODULES if module.startswith(folders)}
    assert method - dependencies("lemon.modes") == {"lemon.request.version"}
