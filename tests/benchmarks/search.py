"""The search beside the README's command, and `steady` beside SBE."""

from functools import partial

from banditlab import GaussianNoise, simulate
from banditlab.registry import default_registry
from banditlab_sbe import SBE
from banditlab_steady import Steady
from tests.benchmarks.timing import in_turns, measured_cli, report

SEVEN = ("steady", "sbe", "oful", "elimination", "robust_elimination", "barbar", "uniform")


def runs(problem, learner):
    for seed in range(5):
        simulate(problem, learner, horizon=10**12, seed=seed)


def main():
    for name in ("cube", "simplex", "sphere", "topk", "assignment"):
        problem = default_registry().problem(name).build(GaussianNoise())
        plays = [partial(runs, problem, learner) for learner in (Steady(), SBE())]
        ours, other = in_turns(*plays)
        detail = f"{200 * ours:.1f} and {200 * other:.1f} ms"
        report(f"steady / sbe on {name} at T = 1e12", ours / other, 10, detail, False)
    seven = [f"--learner={name}" for name in SEVEN]
    for what, command, goal in (
        ("attack", ["attack"], 15),
        ("compare", ["compare"], 60),
        ("compare without merit and thompson", ["compare", *seven], 60),
    ):
        readme = min(measured_cli("run", "--adversary", "sniper")[0] for _ in range(3))
        taken = measured_cli(*command)[0]
        detail = f"{taken:.1f} and {readme:.2f} s"
        report(f"{what} / the README's run", taken / readme, goal, detail, False)
