"""The same seeds give the numbers that release 0.1.0 gave. Its fixture is never made again."""

import json

import pytest

from banditlab import GaussianNoise, fit_catalog, simulate
from banditlab.problems import Cube
from banditlab.registry import default_registry
from tests.support import LEARNERS, ROOT

RELEASED = json.loads((ROOT / "tests" / "fixtures" / "numbers-0.1.0.json").read_text())


@pytest.mark.parametrize("learner", LEARNERS)
def test_every_adversary_and_threat_gives_the_released_numbers(learner):
    snacks = fit_catalog(ROOT / "docs" / "snacks.csv", "stars", noise=GaussianNoise())
    problems, registry = (
        {"cube": Cube(3).build(GaussianNoise()), "snacks": snacks},
        default_registry(),
    )
    horizon, budget = (1000, 60.5) if learner in ("linucb", "lints", "cwoful") else (10**7, 5000.5)
    cases = {key: figures for key, figures in RELEASED.items() if key.split()[1] == learner}
    assert len(cases) == 36
    for key, figures in cases.items():
        problem, _, adversary, threat = key.split()
        players = registry.learner(learner), registry.adversary(adversary)
        terms = {"horizon": horizon, "budget": budget, "threat": threat, "seed": 3}
        result = simulate(problems[problem], *players, **terms)
        assert [result.regret, result.spent] == pytest.approx(figures, rel=1e-9), key
