"""A sweep file: read, checked whole, and expanded into settings."""

import hashlib
import itertools
import json
import math
import tomllib
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar, get_args

from attrs import evolve, frozen

from banditlab.engine.scenario import (
    DEFAULT_BUDGET,
    DEFAULT_HORIZON,
    Scenario,
    check_reach,
    read_budget,
    read_choice,
    read_horizon,
)
from banditlab.errors import InputError
from banditlab.experiments.setup import DEFAULT_SEEDS, seed_range
from banditlab.experiments.sweeps.choices import Choice, as_list, as_text
from banditlab.experiments.sweeps.study_problems import read_problem
from banditlab.files.decoding import decode, read_bytes
from banditlab.files.source import DEFAULT_PROBLEM
from banditlab.limits import MAX_SEED, MAX_SWEEP_RUNS
from banditlab.model.values import Threat
from banditlab.registry import Kind, Registry
from banditlab.text import suggest, whole_number

T = TypeVar("T")

_DEFAULTS: dict[str, object] = {
    "learners": "sbe",
    "adversaries": "none",
    "problems": DEFAULT_PROBLEM,
    "noises": "gaussian",
    "budgets": DEFAULT_BUDGET,
    "horizons": DEFAULT_HORIZON,
    "threats": "weak",
    "seeds": DEFAULT_SEEDS,
    "seed": 0,
}


@frozen(eq=False)
class Settings:
    """One point of the product: a scenario, with its key and its description."""

    scenario: Scenario
    key: str
    full: str
    """The JSON that the key is a hash of."""
    labels: dict[str, str | int | float]
    choices: tuple[Choice, ...]


@frozen(eq=False)
class Study:
    """The axes of a sweep."""

    axes: dict[str, list[Choice]]
    seeds: Sequence[int]

    @property
    def runs(self) -> int:
        return math.prod(map(len, self.axes.values())) * len(self.seeds)

    def settings(self) -> Iterator[Settings]:
        """Yield the product, one problem after another so that workers can keep its basis."""
        names = list(self.axes)
        for problem, noise in itertools.product(self.axes["problem"], self.axes["noise"]):
            truth = evolve(problem.value, noise=noise.value)
            for rest in itertools.product(*(self.axes[name] for name in names[2:])):
                choices = (problem, noise, *rest)
                identity = {name: c.identity for name, c in zip(names, choices, strict=True)}
                full = json.dumps(identity, sort_keys=True)
                scenario = Scenario(truth, *(choice.value for choice in rest))
                labels: dict[str, str | int | float] = {
                    name: c.label or c.value for name, c in zip(names, choices, strict=True)
                }
                key = hashlib.sha256(full.encode()).hexdigest()[:32]
                yield Settings(scenario, key, full, labels, choices)


def read_study(path: Path, registry: Registry) -> Study:
    """Read a sweep file, with every component made and every input file read."""
    try:
        given = tomllib.loads(decode(read_bytes(path), str(path)), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    for key in given:
        if key not in _DEFAULTS:
            raise InputError(f'{path}: there is no key "{key}". {suggest(key, _DEFAULTS)}')
    values = _DEFAULTS | given

    def checked(key: str, read: Callable[[Any], T]) -> T:
        try:
            return read(values[key])
        except InputError as error:
            raise InputError(f'{path}, key "{key}": {error}') from None

    def axis(key: str, read: Callable[[Any], Choice]) -> list[Choice]:
        choices = checked(key, lambda value: [read(item) for item in as_list(value)])
        distinct: dict[str, Choice] = {}
        for choice in choices:
            distinct.setdefault(json.dumps(choice.identity), choice)
        return list(distinct.values())

    first = checked("seed", lambda value: seed_range(value, 1).start)
    seeds = checked("seeds", lambda value: _seeds(value, first, "seed" in given))
    # In the order of a Scenario's fields, after the two that make its problem.
    axes = {
        "problem": axis("problems", lambda value: read_problem(value, path.parent, registry)),
        "noise": axis("noises", lambda value: _component("noise", value, registry)),
        "learner": axis("learners", lambda value: _component("learner", value, registry)),
        "adversary": axis("adversaries", lambda value: _component("adversary", value, registry)),
        "horizon": axis("horizons", lambda value: _plain(read_horizon(value))),
        "budget": axis("budgets", lambda value: _plain(read_budget(value))),
        "threat": axis("threats", _threat),
    }
    parts = [choice.value for choice in (*axes["learner"], *axes["noise"])]
    checked("horizons", lambda _: check_reach(parts, max(h.value for h in axes["horizon"])))
    study = Study(axes, seeds)
    if study.runs > MAX_SWEEP_RUNS:
        raise InputError(f"{path} has {study.runs:,} runs; the limit is {MAX_SWEEP_RUNS:,}.")
    return study


def _seeds(value: object, first: int, first_given: bool) -> Sequence[int]:
    if not isinstance(value, list):
        return seed_range(first, value)
    if first_given:
        raise InputError('A list of seeds does not go with "seed". Give a count, or drop "seed".')
    return sorted({whole_number(seed, "A seed", 0, MAX_SEED) for seed in as_list(value)})


def _plain(value: object) -> Choice:
    return Choice(value, "", value)


def _threat(value: object) -> Choice:
    read_choice(value, "threat", get_args(Threat))
    return _plain(value)


def _component(kind: Kind, value: object, registry: Registry) -> Choice:
    made = registry.create(kind, as_text(value, "A spec"))
    return Choice(made, registry.spec(made), registry.spec(made, defaults=True), (made,))
