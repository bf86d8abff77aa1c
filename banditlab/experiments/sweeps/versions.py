"""Which packages stand behind a run."""

import json
from collections.abc import Iterator
from functools import lru_cache

from banditlab.engine.delay import undelayed
from banditlab.experiments.sweeps.study import Settings, Study
from banditlab.registry import Entry, Registry
from banditlab.registry.discovery import DISTRIBUTION

_ALWAYS = frozenset([DISTRIBUTION, "numpy", "scipy"])


class Versions:
    """Knows the distributions that each choice of a study draws on."""

    def __init__(self, study: Study, registry: Registry) -> None:
        found = {
            choice: [entry for part in choice.parts for entry in _entries(part, registry)]
            for axis in study.axes.values()
            for listed in axis
            for choice in filter(None, (listed, listed.own_noise))
        }
        self._names = {choice: {e.distribution for e in found[choice]} for choice in found}
        # A plugin file is installed nowhere, so only the registry knows its digest.
        self._known = {e.distribution: e.version for each in found.values() for e in each}
        self.distributions = tuple(sorted(_ALWAYS.union(self._known)))

    def describe(self, settings: Settings, installed: dict[str, str]) -> str:
        """Return, as JSON, the versions behind a run on a machine that has these installed."""
        names = _ALWAYS.union(*(self._names[choice] for choice in settings.choices))
        return _as_json(frozenset((n, installed.get(n) or self._known.get(n, "")) for n in names))


@lru_cache(maxsize=256)
def _as_json(versions: frozenset[tuple[str, str]]) -> str:
    return json.dumps({name: version for name, version in sorted(versions) if version})


def _entries(component: object, registry: Registry) -> Iterator[Entry]:
    """Yield the entry of a component, and of any that its options hold."""
    component = undelayed(component)
    if entry := registry.entry_of(component):
        yield entry
        for option in entry.options:
            yield from _entries(getattr(component, option.attribute), registry)
