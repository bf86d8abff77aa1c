"""Telling whether a long-lived worker runs the code that the driver has."""

import ast
import hashlib
import importlib.metadata
import importlib.util
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from attrs import frozen

from banditlab.registry.plugin_files import PluginFile, file_of

_IMPORTED_AT = time.time()
_loaded_digests: dict[str, str] = {}
_INSTALLED = {"site-packages", "dist-packages"}


@frozen
class Fingerprint:
    """The code behind some components."""

    versions: dict[str, str]
    """By distribution."""
    digests: dict[str, str]
    """By top-level package, since an editable install changes without a new version."""


def fingerprint_of(distributions: Iterable[str], modules: Iterable[str]) -> Fingerprint:
    """Describe what is on this disk: banditlab, these modules, and the user's that they import."""
    packages, pending = {"banditlab"}, [name.partition(".")[0] for name in modules]
    for name in dict.fromkeys(pending):
        if file := file_of(name):  # it travels with the runs, but what it imports does not
            pending += _local_imports(file.source)
    for name in pending:
        if name not in packages and not file_of(name):
            packages.add(name)
            pending += (n for path in _sources(name) for n in _local_imports(path.read_bytes()))
    versions = {name: installed_version(name) for name in distributions}
    return Fingerprint(versions, {name: _digest(name) for name in sorted(packages)})


def differences(driver: Fingerprint, files: Iterable[PluginFile] = ()) -> list[str]:
    """Say how the code in this process differs from the driver's. Call it before loading any."""
    found = []
    for name, wanted in driver.versions.items():
        if (version := loaded_version(name)) != wanted:
            found.append(f"{name} is {version or 'missing'} there and {wanted or 'missing'} here")
    if found:
        return found
    preloaded = {name for name in driver.digests if name in sys.modules}
    for file in files:  # which may extend the path on which their imports are found
        with suppress(Exception):  # the runs report that
            file.load()
    for name, wanted in driver.digests.items():
        if name not in _loaded_digests and _sources(name):
            is_unknown = name in preloaded and _changed_since_loading(name)
            _loaded_digests[name] = "unknown" if is_unknown else _digest(name)
        if (_loaded_digests.get(name) or _digest(name)) != wanted:
            found.append(
                f"the code of {name} is {'different' if _sources(name) else 'missing'} there"
            )
    return found


def installed_version(distribution: str) -> str:
    """Return the version of a distribution on this disk, or "" if it is not installed."""
    try:
        return importlib.metadata.version(distribution)
    except importlib.metadata.PackageNotFoundError:
        return ""


@cache
def loaded_version(distribution: str) -> str:
    """Return the version that a worker plays with, which a later upgrade does not change."""
    module = sys.modules.get(distribution) if distribution in ("numpy", "scipy") else None
    return module.__version__ if module else installed_version(distribution)


def _changed_since_loading(package: str) -> bool:
    """Tell whether the files may differ from what was imported before we first looked."""
    import psutil  # which comes with Dask

    since = _IMPORTED_AT if package == "banditlab" else psutil.Process().create_time() + 1
    return any(since < path.stat().st_mtime <= time.time() for path in _sources(package))


def _digest(package: str) -> str:
    digest = hashlib.sha256()
    for path in _sources(package):
        digest.update(path.name.encode(errors="replace") + b"\0")
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _sources(package: str) -> list[Path]:
    """Return the Python files of a top-level package or module, without importing it."""
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):
        return []
    folders = [Path(folder) for folder in (spec and spec.submodule_search_locations) or ()]
    paths = [path for folder in folders for path in sorted(folder.rglob("*.py"), key=_parts)]
    if spec and not folders and spec.origin:
        paths = [Path(spec.origin)]
    return [path for path in paths if path.suffix == ".py" and path.is_file()]


def _parts(path: Path) -> tuple[str, ...]:
    return path.parts  # which sort alike on every system, as paths do not


def _local_imports(source: bytes) -> Iterator[str]:
    """Yield the packages that some code imports from outside Python and its installed libraries."""
    names: set[str] = set()
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(node.module)
    for name in sorted({name.partition(".")[0] for name in names} - sys.stdlib_module_names):
        with suppress(ImportError, ValueError):
            spec = importlib.util.find_spec(name)
            if spec and spec.origin and _INSTALLED.isdisjoint(Path(spec.origin).parts):
                yield name
