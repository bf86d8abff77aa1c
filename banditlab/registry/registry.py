"""Components by name."""

import os
import warnings
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import NoneType
from typing import Any, cast

from banditlab.engine.delay import Delayed
from banditlab.errors import BanditlabWarning, InputError
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import ProblemFactory
from banditlab.model.protocols import Adversary, BasisBuilder, Learner
from banditlab.registry.discovery import DISTRIBUTION, entries_of, file_entries, installed_entries
from banditlab.registry.entries import KINDS, Entry, Kind, Listing, Option
from banditlab.registry.specs import format_spec, format_value, members_of, parse_spec, read_value
from banditlab.registry.writing import describe, entry_of, kind_held
from banditlab.text import suggest

LABEL = "label"
COMMON_OPTIONS = {"learner": (LABEL,), "adversary": ("start", "stop", LABEL)}
"""What any spec of a kind may give, unless its component has an option of the same name."""


class Registry:
    """The installed components, and those of `plugins`: paths of files, or objects with hooks."""

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        entries, self._failures = installed_entries()
        for plugin in [plugins] if isinstance(plugins, str) else plugins:
            if isinstance(plugin, str | os.PathLike):
                path = Path(plugin)
                entries = [*_without_installed_copy(entries, path), *file_entries(path)]
            else:
                name = getattr(plugin, "__name__", type(plugin).__name__)
                entries += entries_of(plugin, name, name, "")
        # One class that arrives by two routes is no conflict.
        self.entries = tuple({(e.kind, e.name, e.component): e for e in entries}.values())

    @property
    def faults(self) -> tuple[str, ...]:
        """A sentence for each plugin that failed to load and each name that is claimed twice."""
        names = dict.fromkeys((entry.kind, entry.name) for entry in self.entries)
        clashes = [self._claimants(kind, name) for kind, name in names]
        return (*self._failures, *(_conflict(found) for found in clashes if len(found) > 1))

    def learner(self, spec: Learner | str) -> Learner:
        """Return the learner that a spec describes. Here and below, a component passes through."""
        return cast(Learner, self.create("learner", spec))

    def adversary(self, spec: Adversary | str) -> Adversary:
        """Return the adversary that a spec describes."""
        return cast(Adversary, self.create("adversary", spec))

    def noise(self, spec: NoiseModel | str) -> NoiseModel:
        """Return the noise model that a spec describes."""
        return cast(NoiseModel, self.create("noise", spec))

    def basis(self, spec: BasisBuilder | str) -> BasisBuilder:
        """Return the basis builder that a spec describes."""
        return cast(BasisBuilder, self.create("basis", spec))

    def problem(self, spec: ProblemFactory | str) -> ProblemFactory:
        """Return the family of problems that a spec describes."""
        return cast(ProblemFactory, self.create("problem", spec))

    def create(self, kind: Kind, spec: object) -> object:
        """Return the component of any kind that a spec describes."""
        if not isinstance(spec, str):
            return spec
        name, texts = parse_spec(spec)
        entry = self._find(kind, name)
        options = {option.name: option for option in entry.options}
        common = [key for key in COMMON_OPTIONS.get(kind, ()) if key not in options]
        window: dict[str, Any] = {key: texts.pop(key) for key in common if key in texts}
        window.pop(LABEL, None)
        for key in texts:
            if key not in options:
                known = [*options, *common]
                raise InputError(f'{name} has no option "{key}". {suggest(key, known)}')
        for option in options.values():
            if option.required and option.name not in texts:
                raise InputError(f"{name} needs a value, as in {name}:{option.name}=…")
        try:
            values = {key: self._read(options[key], text) for key, text in texts.items()}
            component = entry.component(**values)
            return Delayed(component, **window) if window else component
        except Exception as error:
            # The validators of attrs put their message first, and the field after it.
            cause = error.args[0] if error.args else type(error).__name__
            raise InputError(f"{spec}: {cause}") from error

    def spec(self, component: object, *, defaults: bool = False) -> str:
        """Return a component's spec: with only the options that were changed, or with all."""
        return format_spec(*describe(component, self.entries, defaults))

    def entry_of(self, component: object) -> Entry | None:
        """Return the entry of a component's class, if it is registered."""
        return entry_of(component, self.entries)

    def _read(self, option: Option, text: str) -> object:
        kind = kind_held(option, self.entries)
        if kind is None:
            return read_value(text, option.annotation, option.name)
        if NoneType in members_of(option.annotation) and (
            not text or (text == "none" and not self._claimants(kind, text))
        ):
            return None
        return self.create(kind, text)

    def _claimants(self, kind: Kind, name: str) -> list[Entry]:
        return [entry for entry in self.entries if (entry.kind, entry.name) == (kind, name)]

    def _find(self, kind: Kind, name: str) -> Entry:
        found = self._claimants(kind, name)
        if len(found) > 1:
            raise InputError(_conflict(found))
        if not found:
            known = [entry.name for entry in self.entries if entry.kind == kind]
            raise InputError(
                f'There is no {KINDS[kind].noun} called "{name}". {suggest(name, known)}'
                + "".join(f" {failure}" for failure in self._failures)
            )
        return found[0]


def label_of(spec: str, registry: Registry) -> str | None:
    """Return the label that a spec asks reports to use."""
    name, texts = parse_spec(spec)
    own = (option.name for e in registry.entries if e.name == name for option in e.options)
    return texts[LABEL] or None if LABEL in texts and LABEL not in own else None


def _without_installed_copy(entries: list[Entry], path: Path) -> list[Entry]:
    """Let a plugin's file stand in for its own installed module, as an author's edits need."""
    others = [e for e in entries if e.package != path.stem or e.distribution == DISTRIBUTION]
    if len(others) < len(entries):
        message = f"Using {path} in place of the installed {path.stem}."
        warnings.warn(message, BanditlabWarning, stacklevel=3)
    return others


def _conflict(entries: list[Entry]) -> str:
    owners = " and ".join(
        e.package if e.package == e.distribution else f"{e.package} ({e.distribution})"
        for e in entries
    )
    noun = KINDS[entries[0].kind].noun
    return f'The {noun} "{entries[0].name}" is claimed by {owners}. Rename or uninstall one.'


@cache
def default_registry() -> Registry:
    """Return the registry of what is installed. Plugins are loaded on the first call."""
    return Registry()


def list_components(kind: str | None = None, *, registry: Registry | None = None) -> Listing:
    """Return the registered components, of one kind or of all. The kind may be plural."""
    registry = registry or default_registry()
    kinds = list(KINDS)
    if kind is not None:
        words = {
            word: key
            for key, info in KINDS.items()
            for word in (key, info.noun, info.plural, info.plural.split()[-1])
        }
        word = kind.lower().replace("_", " ").replace("-", " ")
        if word not in words:
            raise InputError(f'There is no kind called "{kind}". {suggest(kind, KINDS)}')
        kinds = [words[word]]
    entries = [entry for each in kinds for entry in registry.entries if entry.kind == each]
    defaults = {entry: {o.name: _default(o, registry) for o in entry.options} for entry in entries}
    return Listing(tuple(entries), registry.faults, defaults)


def _default(option: Option, registry: Registry) -> str:
    if option.required:
        return "(required)"
    is_component = registry.entry_of(option.default)
    return registry.spec(option.default) if is_component else format_value(option.default)
