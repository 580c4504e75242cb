"""A digest of a module's code, with all the code that it depends on."""

import functools
import hashlib
import importlib.util
import re
from pathlib import Path

# Parsing the files would add a tenth to a worker's start. The linter keeps imports absolute and one a line.
_IMPORT = re.compile(rb"^ *(?:import ([\w.]+)|from ([\w.]+) import (\([^)]*\)|.*))", re.MULTILINE)


@functools.cache
def source_digest(module: str) -> str:
    """It changes with any edit to one of the module's `dependencies`, and with no other."""
    digest = hashlib.sha256()
    for name in sorted(dependencies(module)):
        digest.update(_read(name)[0])
    return digest.hexdigest()[:16]


def dependencies(module: str) -> set[str]:
    """The module, and all that it imports, however indirectly, from its own package and from this one."""
    found, waiting = set(), {module}
    while waiting:
        found |= waiting
        waiting = {imported for name in waiting for imported in _read(name)[1]} - found
    return found


@functools.cache
def _read(module: str) -> tuple[bytes, frozenset[str]]:
    """The digest of a module's own text, and the modules that it imports."""
    file = _file(module)
    source, imported = file.read_bytes() if file else b"", set()
    for plain, home, names in _IMPORT.findall(source):
        parent = (plain or home).decode()
        if parent.partition(".")[0] in (module.partition(".")[0], __package__):
            children = [f"{parent}.{name.decode()}" for name in re.findall(rb"(\w+)(?: as \w+)?", names)]
            imported |= {child if _file(child) else parent for child in children} or {parent}
    return hashlib.sha256(source).digest(), frozenset(imported)


@functools.cache
def _file(module: str) -> Path | None:
    """Found without importing it, since kernels ask while their package is half imported."""
    parent, _, name = module.rpartition(".")
    if not parent:
        spec = importlib.util.find_spec(module)
        return Path(spec.origin) if spec and spec.origin else None
    above = _file(parent)
    if above is None or above.name != "__init__.py":
        return None
    return next(filter(Path.is_file, (above.parent / name / above.name, above.with_name(f"{name}.py"))), None)
