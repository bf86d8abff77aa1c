"""Large and degenerate decision sets, each beside an easy one of the same size."""

import itertools
import sys

import numpy as np

from banditlab import HalfspacePolytope, Problem, VertexPolytope, build_basis, run, simulate
from banditlab.geometry.scaling import normalise
from banditlab_baselines import Elimination
from tests.benchmarks.timing import process, report, seconds

PEAK = """
import numpy as np, banditlab as b
def peak(): return int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024
rng = np.random.default_rng(0)
"""
WIDE = """
catalog = b.Catalog(rng.standard_normal((500, 384)))
b.run(b.Problem(catalog, rng.standard_normal(384)), 'sbe', 'targeted', horizon=1e15)
print(peak() / 1e6)
"""
LONG = """
before, points = peak(), rng.standard_normal((500_000, 100))
points.setflags(write=False)
b.{}(points)
print((peak() - before) / points.nbytes)
"""


def polytope(normals):
    return HalfspacePolytope(normals.copy(), np.ones(len(normals)))


def race(what, hard, easy):
    slow, quick = seconds(hard, 2), seconds(easy, 2)
    report(what, slow / quick, 10, f"{slow:.2f} s against {quick:.2f} s", at_least=False)


def main():
    elapsed, out = process(sys.executable, "-c", PEAK + WIDE)
    detail = f"{float(out):.0f} MB, {elapsed:.1f} s"
    report("sbe on 500 items x 384, against 500 MB", float(out) / 500, 1, detail, at_least=False)
    for kind in ("VertexPolytope", "Catalog"):
        elapsed, out = process(sys.executable, "-c", PEAK + LONG.format(kind))
        what = f"{kind} of 500,000 x 100, against the array"
        report(what, float(out), 3, f"memory; {elapsed:.1f} s", at_least=False)

    rng = np.random.default_rng(3)
    gaussian = rng.standard_normal((20_000, 20))
    unit = gaussian / np.linalg.norm(gaussian, axis=1, keepdims=True)
    for name, normals in (("unit", unit), ("rounded unit", unit.round(6))):
        race(
            f"20,000 {name} normals, against Gaussian",
            lambda normals=normals: build_basis(polytope(normals)),
            lambda: build_basis(polytope(gaussian)),
        )
    cross, theta = np.array(list(itertools.product([-1.0, 1], repeat=12))), rng.standard_normal(12)
    race(
        "run on 4,096 facets in d = 12, against basis",
        lambda: run(Problem(polytope(cross), theta), "sbe", "targeted"),
        lambda: build_basis(polytope(cross)),
    )

    arms = Problem(VertexPolytope(rng.standard_normal((10_000, 50))), rng.standard_normal(50))
    phase = seconds(lambda: simulate(arms, Elimination(), horizon=1), 1)
    print(f"  the first phase of elimination on 10,000 arms in d = 50: {phase:.1f} s")
    for dim in (20, 50):
        wide = Problem(polytope(rng.standard_normal((5000, dim)) / 10), rng.standard_normal(dim))
        taken = seconds(lambda wide=wide: normalise(wide), 1)
        print(f"  normalising 5,000 half-spaces in d = {dim}: {taken:.1f} s", flush=True)
