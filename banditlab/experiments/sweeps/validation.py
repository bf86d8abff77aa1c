"""Checks on what a results file holds, since SQLite itself notices little damage."""

import json
import sqlite3
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from banditlab.arrays import Counts, Vector
from banditlab.experiments.sweeps.keys import COLUMNS
from banditlab.limits import MAX_HORIZON
from banditlab.model.terms import TERMS

_LARGEST = 1e100  # squares of the figures must stay finite


def require(condition: object, what: str) -> None:
    """Raise the error that `open_store` reports as damage."""
    if not condition:
        raise sqlite3.DataError(f"{what} cannot be read")


def stored_versions(text: object) -> dict[str, str]:
    """Return the version of each package."""
    versions: dict[str, str] = _parsed(text, dict, "a list of versions")
    require(all(map(_is_text, (*versions, *versions.values()))), "a list of versions")
    return versions


def stored_rounds(text: object) -> Counts:
    """Return the rounds at which a curve was recorded."""
    rounds = _parsed(text, list, "a list of checkpoints")
    usable = all(type(n) is int and 1 <= n <= MAX_HORIZON for n in rounds)
    require(rounds and usable, "a list of checkpoints")
    return np.array(rounds)


def stored_settings(text: object) -> dict[str, Any]:
    """Return the full settings of a key."""
    full: dict[str, Any] = _parsed(text, dict, "a run's settings")
    require(full.keys() >= set(COLUMNS) and isinstance(full["problem"], dict), "a run's settings")
    specs = full["noise"], full["learner"], full["adversary"], full["problem"].get("spec", "")
    require(all(map(_is_text, specs)), "a run's settings")
    for name in full.keys() & TERMS.keys():
        is_word, value = isinstance(TERMS[name].default, str), full[name]
        require(_is_text(value) if is_word else _is_number(value), f"a run's {name}")
    return full


def check_labels(labels: dict[str, object]) -> None:
    """Check the readable columns of a key."""
    for name, value in labels.items():
        is_number = name in ("horizon", "budget")
        require(_is_number(value) if is_number else _is_text(value), f"a run's {name}")


def stored_curve(blob: Any, rounds: Counts) -> Vector:
    """Return the regret at each checkpoint."""
    require(isinstance(blob, bytes) and len(blob) == 8 * len(rounds), "a regret curve")
    return np.frombuffer(blob, dtype="<f8")


def check_figures(figures: Sequence[Sequence[object]], curves: Sequence[Vector]) -> None:
    """Check the numbers of the runs that share a key."""
    require(all(isinstance(x, float) for row in figures for x in row), "a run's figures")
    require(len({len(curve) for curve in curves}) <= 1, "a regret curve")
    with np.errstate(invalid="ignore"):
        require((np.abs(np.array(figures)) <= _LARGEST).all(), "a run's figures")
        require((np.abs(np.array(curves)) <= _LARGEST).all(), "a regret curve")


def _parsed(text: Any, kind: type, what: str) -> Any:
    try:
        value = json.loads(text) if isinstance(text, str) else None
    except (ValueError, RecursionError):
        value = None
    require(isinstance(value, kind), what)
    return value


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and 0 <= value <= sys.float_info.max
