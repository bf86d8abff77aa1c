"""The worst weak attack that the search finds on `steady`. No time is measured."""

import numpy as np
from scipy import stats

from banditlab import Problem, VertexPolytope, attack
from tests.benchmarks.timing import report
from tests.support import Diamond

TWINS = [[0.99, 0.005], [0.99, -0.005], [0, 0.99], [0, -0.99], [-0.99, 0]]
TIES = [
    *([0.9, 0.02, 0, 0], [0.895, -0.02, 0.02, 0], [0.89, 0, -0.03, 0.03]),
    *([0.3, 0.8, 0, 0.2], [0.2, -0.5, 0.7, 0], [0, -0.3, -0.8, 0.3], [0.1, 0, 0.2, -0.9]),
    [-0.9, 0, 0, 0.1],
]
TUNED = {
    "near twins": Problem(VertexPolytope(TWINS), [1, 0.02]),
    **{name: name for name in ("sphere:dim=2,points=200", "cube", "topk", "cube:dim=10")},
}
HELD_OUT = {
    **{
        name: name for name in ("sphere:dim=2,points=90,seed=21", "sphere:dim=3,points=300,seed=22")
    },
    "near ties": Problem(VertexPolytope(TIES), [0.95, 0.05, 0.05, 0]),
    "an oracle": Problem(Diamond(7), np.linspace(-0.2, 0.6, 7)),
    **{name: name for name in ("topk:n=9,k=2", "sphere:dim=10,points=100,seed=23")},
    **{name: name for name in ("simplex:dim=15", "sphere:dim=20,points=80,seed=24")},
}
TERMS = (
    {"budget": 1e4, "horizon": 1e6, "effort": 0.5, "seeds": 20},
    {"budget": 1e6, "horizon": 1e12, "effort": 0.3, "seeds": 10},
)


def measure(name, problem, terms, jobs=None):
    found, budget = attack(problem, "steady", jobs=jobs, **terms), terms["budget"]
    pairs = zip(found.attacked.runs, found.unattacked.runs, strict=True)
    added = [(attacked.regret - clean.regret) / budget for attacked, clean in pairs]
    dim = len(found.attacked.runs[0].favourite)
    error = stats.t.ppf(0.975, len(added) - 1) * stats.sem(added)
    detail = f"± {error:.1f}, {found.attacked.on_best} end on the best, {found.adversary}"
    goal = 4 if dim <= 10 else round(2 * dim**0.5, 1)
    report(f"{name}, C = {budget:g}", np.mean(added), goal, detail, False)


def main():
    for terms in TERMS:
        for name, problem in (TUNED | HELD_OUT).items():
            measure(name, problem, terms)
