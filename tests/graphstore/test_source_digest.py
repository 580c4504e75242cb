"""No kernel outlives an edit to code that it calls."""

import ast
import subprocess
import sys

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
