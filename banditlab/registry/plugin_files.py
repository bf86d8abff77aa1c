"""Plugins that are single files. Each version of a file is a module of its own."""

import hashlib
import importlib.util
import re
import sys
import threading
from pathlib import Path
from types import ModuleType

from attrs import field, frozen

from banditlab.errors import InputError

_MARK = "__banditlab_plugin__"
_importing = threading.RLock()  # another thread must not see a module that is half run


@frozen
class PluginFile:
    """A file as it was read. These very bytes are run, here and in every worker."""

    path: Path
    source: bytes = field(repr=False)

    @property
    def digest(self) -> str:
        """What stands for its version."""
        return hashlib.sha256(self.source).hexdigest()[:12]

    @property
    def module_name(self) -> str:
        """A name that is the same in every process and hides no module."""
        stem = re.sub(r"\W", "_", self.path.stem)
        return f"{stem}_py_{hashlib.sha256(bytes(self.path) + self.source).hexdigest()[:6]}"

    def load(self) -> ModuleType:
        """Run the source, once in a process."""
        name = self.module_name
        with _importing:
            if file_of(name) != self:
                spec = importlib.util.spec_from_file_location(name, self.path)
                if spec is None:
                    raise InputError("it is not a Python file.")
                module = sys.modules[name] = importlib.util.module_from_spec(spec)
                vars(module)[_MARK] = self
                try:
                    # Python's own loader trusts bytecode whose file has the same size and second.
                    exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
                except BaseException:
                    del sys.modules[name]
                    raise
            return sys.modules[name]


def read_plugin(path: Path) -> PluginFile:
    """Read a plugin file as it is now."""
    if not path.is_file():
        raise InputError("there is no such file.")
    return PluginFile(path.resolve(), path.read_bytes())


def file_of(module_name: str) -> PluginFile | None:
    """Return the plugin file that a loaded module was made from, if any."""
    module = sys.modules.get(module_name)
    return vars(module).get(_MARK) if type(module) is ModuleType else None


def files_in(pickled: bytes) -> list[PluginFile]:
    """Return the plugin files that must be loaded before these bytes can be unpickled."""
    names = (name for name in list(sys.modules) if "_py_" in name)
    return [file for name in names if (file := file_of(name)) and name.encode() in pickled]
