"""The keys of stored runs, which outlive new options and new terms.

A key is a hash of the settings with every option written out. When a component gains an option,
stored settings are read as having its default, and that is written back. From then on they are
found by their settings, and a later change of that default tells them apart.
"""

import hashlib
import json
from collections.abc import Mapping
from functools import cache

from banditlab.model.terms import TERMS
from banditlab.registry import Kind, Registry
from banditlab.registry.upgrades import upgraded

COLUMNS = ("problem", "noise", "learner", "adversary", "horizon", "budget", "threat")
"""The settings that a results file always states. Any other term counts only when it is changed."""


def full_settings(identities: Mapping[str, object]) -> str:
    """Return the JSON of all that decides a run, apart from its seed."""
    stated = {n: v for n, v in identities.items() if n in COLUMNS or v != TERMS[n].default}
    return json.dumps(stated, sort_keys=True)


def key_of(full: str) -> str:
    """Return the key of settings that are not yet stored."""
    return hashlib.sha256(full.encode()).hexdigest()[:32]


def upgraded_settings(stored: Mapping[str, str], registry: Registry) -> dict[str, str]:
    """Return each key's settings, as a study would state them today."""

    @cache
    def spec(text: str, kind: Kind) -> str:
        return upgraded(text, kind, registry)

    def today(full: str) -> str:
        settings = json.loads(full)
        for kind in ("noise", "learner", "adversary"):
            settings[kind] = spec(settings[kind], kind)
        if "spec" in settings["problem"]:
            settings["problem"]["spec"] = spec(settings["problem"]["spec"], "problem")
        return json.dumps(settings, sort_keys=True)

    return {key: today(full) for key, full in stored.items()}
