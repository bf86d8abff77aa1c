"""The file of a saved agent: versioned JSON with a checksum, replaced in one step."""

import hashlib
import json
import os
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from banditlab.errors import InputError, PluginError
from banditlab.geometry import (
    Catalog,
    HalfspacePolytope,
    Hypercube,
    Matchings,
    Subsets,
    VertexPolytope,
)
from banditlab.model.environment import DecisionSet
from banditlab.registry.specs import parse_spec

FORMAT = "banditlab-agent"
FORMAT_VERSION = 1

_SETS: dict[str, type[Any]] = {
    "vertices": VertexPolytope,
    "halfspaces": HalfspacePolytope,
    "catalog": Catalog,
    "hypercube": Hypercube,
    "subsets": Subsets,
    "matchings": Matchings,
}


def describe_set(decision_set: DecisionSet) -> dict[str, object] | None:
    """Return one of our decision sets as plain data, or None for anyone else's."""
    for kind, made_by in _SETS.items():
        names = [field.name for field in attrs.fields(made_by) if field.init]
        if type(decision_set) is made_by:
            return {"kind": kind, "fields": {name: getattr(decision_set, name) for name in names}}
    return None


def landmarks(decision_set: DecisionSet) -> list[float]:
    """Return the set's reach in a few fixed directions, by which to know it again."""
    directions = np.cos(np.outer(np.arange(1, 9), np.arange(1, decision_set.dim + 1) ** 2))
    return [float(decision_set.argmax(direction) @ direction) for direction in directions]


def saved_set(state: Mapping[str, Any], given: DecisionSet | None) -> DecisionSet:
    """Return the agent's decision set: rebuilt if it is one of ours, and else the one given."""
    description = state["decision_set"]
    if given is not None and not np.allclose(landmarks(given), state["landmarks"], rtol=1e-9):
        raise InputError("This is not the decision set that the agent was saved with.")
    if description is not None:
        given = _SETS[description["kind"]](**description["fields"])
    if given is None:
        raise InputError("The agent has a decision set of your own. Pass it as decision_set=.")
    return given


def require_same_learner(saved: str, given: str) -> None:
    """Refuse another learner, or other options. Options that only one side knows may differ."""
    (name, options), (other, others) = parse_spec(saved), parse_spec(given)
    if name != other or any(others.get(key, value) != value for key, value in options.items()):
        raise InputError(f"The agent was saved with the learner {saved}, not {given}.")


def as_json_holds(state: Mapping[str, object]) -> Any:
    """Return a state as it will be read back."""
    try:
        return json.loads(json.dumps(dict(state), allow_nan=False, default=_plain))
    except (TypeError, ValueError) as error:
        raise PluginError(f"The policy's state cannot be written as JSON: {error}") from None


def write_agent(path: Path, state: Mapping[str, object]) -> None:
    """Write the file, leaving any earlier one whole if that fails."""
    plain = as_json_holds(state)
    content = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "sha256": _digest(plain),
        "agent": plain,
    }
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}")
    try:
        with draft.open("x", encoding="utf-8") as file:
            if path.exists():
                draft.chmod(path.stat().st_mode)
            file.write(json.dumps(content) + "\n")
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def read_agent(path: Path) -> dict[str, Any]:
    """Return the state in a file, or say why it cannot be trusted."""
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path} is damaged, or is no saved agent: it is not JSON.") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved banditlab agent.")
    version, state = content.get("version"), content.get("agent")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} is from a newer banditlab: it has format version {version}, and this one "
            f"reads up to {FORMAT_VERSION}. Upgrade banditlab."
        )
    if version != 1 or not isinstance(state, dict) or content.get("sha256") != _digest(state):
        raise InputError(f"{path} is damaged: its contents do not match its checksum.")
    return state


def _digest(state: object) -> str:
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"it holds a {type(value).__name__}")
