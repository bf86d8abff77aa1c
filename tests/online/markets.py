"""The same catalogue and the same rewards, in the simulator and for a live agent."""

import math

import numpy as np
from attrs import evolve, frozen

from banditlab import Agent, Catalog, GaussianNoise, run
from banditlab.files import fit_catalog
from banditlab.noise import ClickNoise
from tests.support import ROOT

SNACKS = ROOT / "docs" / "snacks.csv"


@frozen(eq=False)
class Market:
    """Items with their true mean rewards. Without `sd` the rewards are clicks."""

    problem: object
    catalog: Catalog
    means: np.ndarray
    sd: float | None

    def simulated(self, learner, horizon, seeds):
        """Return each seed's regret, in the reward's own units."""
        results = run(self.problem, learner, horizon=horizon, seeds=seeds).runs
        return np.array([result.regret for result in results]) * self.problem.reward_scale

    def live(self, learner, horizon, seed, **options):
        """Return an agent's regret. Its range leaves room for normal noise."""
        ends = (
            (self.means.min() - 6 * self.sd, self.means.max() + 6 * self.sd) if self.sd else (0, 1)
        )
        agent = Agent(
            learner, self.catalog, reward_range=ends, horizon=horizon, seed=seed, **options
        )
        rng = np.random.default_rng([seed, 1])
        draws = self.sd * rng.standard_normal(horizon) if self.sd else rng.random(horizon)
        mean_of, total = dict(zip(self.catalog.names, self.means.tolist(), strict=True)), 0.0
        for draw in draws.tolist():
            decision = agent.ask()
            total += (mean := mean_of[decision.item])
            agent.tell(decision, mean + draw if self.sd else draw < mean)
        return horizon * self.means.max() - total


def market(source, reward, low, high, sd=None):
    """Fit a table, and stretch the fitted rewards to run from `low` to `high`."""
    problem = fit_catalog(source, reward, noise=GaussianNoise())
    fitted = problem.means(problem.decision_set.features)
    scale = (high - low) / np.ptp(fitted)
    baseline = low - scale * fitted.min()
    if sd:
        noise = GaussianNoise(sd / scale)
    else:
        deviation = math.sqrt(high * (1 - high))
        noise = ClickNoise(-baseline / scale, (1 - baseline) / scale, deviation / scale)
    catalog = Catalog(problem.own_features, problem.decision_set.names)
    problem = evolve(problem, noise=noise, reward_scale=scale, rating_range=None)
    return Market(problem, catalog, baseline + scale * fitted, sd)


def made_up(count, dim, seed):
    """Return a table of items with skewed, correlated features in unlike units, and a score."""
    import polars

    rng = np.random.default_rng(seed)
    features = rng.gamma(3, size=(count, dim)) @ (np.eye(dim) + 0.3 * rng.random((dim, dim)))
    columns = {f"x{n}": column * 3.0**n for n, column in enumerate(features.T)}
    score = features @ rng.standard_normal(dim)
    return polars.DataFrame(
        {"name": [f"item {n}" for n in range(count)], **columns, "score": score}
    )


def share_of_better(learner, seed):
    """Return how often, in 30,000 rounds, a click rate of 2% is preferred to one of 1%."""
    rates, better = {"worse": 0.01, "better": 0.02}, 0
    agent = Agent(learner, Catalog(np.eye(2), rates), reward_range=(0, 1), seed=seed)
    for draw in np.random.default_rng([seed, 1]).random(30_000).tolist():
        decision = agent.ask()
        better += decision.item == "better"
        agent.tell(decision, draw < rates[decision.item])
    return better / 30_000
