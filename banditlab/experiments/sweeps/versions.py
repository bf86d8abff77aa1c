"""Which packages stand behind a run."""

import json
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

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
        self._origins = {c: {(e.distribution, e.version) for e in found[c]} for c in found}
        entries = [entry for each in found.values() for entry in each]
        self.distributions = tuple(sorted(_ALWAYS.union(e.distribution for e in entries)))
        self.modules = tuple(sorted({entry.component.__module__ for entry in entries}))

    def describe(self, settings: Settings, installed: dict[str, str]) -> str:
        """Return, as JSON, the versions behind a run on a machine that has these installed."""
        origins = {(name, "") for name in _ALWAYS}.union(
            *map(self._origins.__getitem__, settings.choices)
        )
        # A plugin file is installed nowhere, so only the registry knows its digest.
        return _as_json(frozenset((name, installed.get(name) or known) for name, known in origins))


@lru_cache(maxsize=256)
def _as_json(versions: frozenset[tuple[str, str]]) -> str:
    # Plugin files in different folders can share a name.
    by_name = groupby(sorted(pair for pair in versions if pair[1]), key=lambda pair: pair[0])
    return json.dumps({name: "+".join(version for _, version in found) for name, found in by_name})


def _entries(component: object, registry: Registry) -> Iterator[Entry]:
    """Yield the entry of a component, and of any that its options hold."""
    component = undelayed(component)
    if entry := registry.entry_of(component):
        yield entry
        for option in entry.options:
            yield from _entries(getattr(component, option.attribute), registry)
