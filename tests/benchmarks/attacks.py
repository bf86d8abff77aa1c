"""The worst weak attack that the search finds on `steady`. No time is measured."""

import numpy as np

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
TERMS = ((1e4, 1e6), (1e6, 1e12))


def measure(name, problem, budget, horizon, jobs=None):
    found = attack(problem, "steady", budget=budget, horizon=horizon, effort=0.5, jobs=jobs)
    pairs = zip(found.attacked.runs, found.unattacked.runs, strict=True)
    added = [(attacked.regret - clean.regret) / budget for attacked, clean in pairs]
    dim = len(found.attacked.runs[0].favourite)
    error = 2.09 * np.std(added, ddof=1) / np.sqrt(len(added))  # Student's t, on 20 seeds
    detail = f"± {error:.1f}, {found.attacked.on_best} end on the best, {found.adversary}"
    goal = 4 if dim <= 10 else round(2 * dim**0.5, 1)
    report(f"{name}, C = {budget:g}", np.mean(added), goal, detail, False)


def main():
    for terms in TERMS:
        for name, problem in (TUNED | HELD_OUT).items():
            measure(name, problem, *terms)
