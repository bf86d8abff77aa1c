"""A logistic link, misspecified means and heavy tails, against plain loops."""

import numpy as np
import pytest
from scipy import stats

from banditlab import (
    Catalog,
    InputError,
    Plan,
    Problem,
    VertexPolytope,
    adapt,
    read_results,
    simulate,
    sweep,
)
from banditlab.engine.instances import played_problem
from banditlab.model.terms import read_terms
from banditlab.noise import BernoulliNoise, NoNoise, RatingNoise, StudentNoise
from banditlab.problems import Cube, Fresh, TopK, from_means
from tests.support import CORNERS, CUBE, Script


def played(problem, **terms):
    return played_problem(problem, read_terms(terms))


class Cycle:
    """Plays the arms in turn, and keeps what it sees."""

    def __init__(self):
        self.seen = []

    def __deepcopy__(self, memo):
        return self

    def select(self, arms):
        self.arms = arms.copy()
        return len(self.seen) % len(arms)

    def update(self, arm, reward):
        self.seen.append((self.arms, arm, reward))


@pytest.mark.parametrize(("link", "scale"), [("logistic", 1), ("logistic:scale=0.5", 0.5)])
def test_the_logistic_link_gives_clicks_at_the_rates_of_the_users_own_theta(link, scale):
    problem = Problem(VertexPolytope(CORNERS), [-2, 5])
    rates = 1 / (1 + np.exp(-scale * np.array(CORNERS) @ [-2, 5]))
    result = simulate(problem, adapt(policy := Cycle()), horizon=3000, link=link)
    assert result.regret == pytest.approx(1000 * (rates.max() - rates).sum())
    rewards = np.array([reward for *_, reward in policy.seen]).reshape(-1, 3)
    assert set(rewards.ravel()) == {-0.5, 0.5}
    for clicks, rate in zip((rewards > 0).sum(axis=0), rates, strict=True):
        assert stats.binomtest(clicks, 1000, rate).pvalue > 1e-4
    simulate(problem, blocks := Script(Plan(CORNERS, [1 / 3] * 3, 10**14)), horizon=1e14, link=link)
    assert blocks.outcomes[0].totals / blocks.outcomes[0].counts + 0.5 == pytest.approx(rates)


@pytest.mark.parametrize(
    "problem",
    [
        Cube().build(NoNoise()),
        Fresh().build(NoNoise()),
        Problem(Catalog(CUBE.decision_set.vertices()), CUBE.theta, NoNoise()),
    ],
)
def test_misspecified_regret_counts_from_the_means_that_are_paid(problem):
    result = simulate(problem, adapt(policy := Cycle()), horizon=96, misspecify=0.3)
    truth, regret, moves = played(problem, misspecify=0.3), 0.0, []
    for arms, arm, reward in policy.seen:
        regret += truth.means(arms).max() - reward
        moves.append(reward - arms[arm] @ problem.theta)
    assert result.regret == pytest.approx(regret)
    assert 0.2 < np.abs(moves).max() <= 0.3
    assert problem.offers or moves[:32] == pytest.approx(moves[32:64], abs=1e-14)


def test_the_moves_are_uniform_and_not_linear():
    problem = Cube(12).build(NoNoise())
    corners = problem.decision_set.vertices()
    moves = played(problem, misspecify=0.01).means(corners) - corners @ problem.theta
    assert stats.kstest(moves, "uniform", (-0.01, 0.02)).pvalue > 1e-4
    assert np.abs(np.corrcoef(moves, corners.T)[0, 1:]).max() < 0.08


def test_on_a_set_with_no_list_no_action_beats_the_best_two():
    problem, rng = TopK(30, 10).build(BernoulliNoise()), np.random.default_rng(0)
    truth = played(problem, misspecify=0.4)
    lines = problem.theta + 0.1 * rng.standard_normal((2000, 30))
    actions = np.array([problem.decision_set.argmax(line) for line in lines])
    others = actions[(actions != truth.best).any(axis=1)]
    assert truth.gaps(others).min() >= truth.gap - 1e-12 > 0
    assert np.abs(truth.means(actions) - actions @ problem.theta).max() <= 0.4
    assert truth.reward_range[1] <= 1


def test_student_noise_may_have_infinite_variance():
    noise, rng = StudentNoise(0.5, 1.5), np.random.default_rng(0)
    assert stats.kstest(noise.draws(20_000, rng), "t", (1.5, 0, 0.5)).pvalue > 1e-4
    sums = noise.totals(np.zeros(2000), np.full(2000, 5), rng)
    assert stats.ks_2samp(sums, 0.5 * rng.standard_t(1.5, (2000, 5)).sum(axis=1)).pvalue > 1e-4
    with pytest.raises(InputError, match="df"):
        StudentNoise(df=1)  # which has no mean


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"link": "logit"}, "logistic"),
        ({"link": "logistic:s=2"}, "scale=5"),
        ({"misspecify": 2}, "from 0 to 1"),
        ({"delay": 1.5}, "delay"),
    ],
)
def test_bad_terms_are_refused(terms, cause):
    with pytest.raises(InputError, match=cause):
        read_terms(terms)


@pytest.mark.usefixtures("forked_workers")
def test_the_worlds_are_flags_and_keys_of_a_study(cli, write):
    flags = "--delay 5 --link logistic --misspecify 0.1 --horizon 400 --seeds 2"
    alone = cli(f"run --learner oful --adversary sniper {flags} --format json").json()
    words = cli(f"compare --learner oful --adversary sniper {flags}").words
    assert "logistic link, misspecified by 0.1" in words
    assert "rewards 5 rounds late" in words
    study = write(
        "study.toml",
        'learners = ["oful"]\nadversaries = ["sniper"]\nhorizons = [400]\nseeds = 2\n'
        'delays = [0, 5]\nlinks = ["logistic"]\nmisspecify = [0.1]\n',
    )
    sweep(study, out := study.with_suffix(".db"), jobs=1)
    prompt, late = sorted(read_results(out).groups, key=lambda group: group.settings["delay"])
    assert prompt.regret.mean != late.regret.mean == pytest.approx(alone["regret"]["mean"])


def test_given_means_are_drawn_on_their_own_scale():
    problem = from_means(CORNERS, [2.5, 4.5, 3], RatingNoise(1, 5, 0.8))
    simulate(problem, adapt(policy := Cycle()), horizon=3000)
    stars = problem.reward_scale * np.array([reward for *_, reward in policy.seen])
    assert set(stars.round(9)) == {1, 2, 3, 4, 5}
    assert stars.reshape(-1, 3).mean(axis=0) == pytest.approx([2.5, 4.5, 3], abs=0.12)
    with pytest.raises(InputError, match="only from -1 to 1"):
        from_means(CORNERS, [2.5, 4.5, 3], RatingNoise())
