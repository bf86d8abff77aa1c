"""Draws the README's figure again: `nox -s headline`."""

import numpy as np

from banditlab import attack
from banditlab.report.drawing import Line, draw_panels
from banditlab.report.styles import style_of
from tests.support import ROOT

BUDGETS = [0, 1e2, 3e2, 1e3, 1e4, 1e5, 1e6]
TITLE = "Regret under the worst attack found, on the cube over 1e12 rounds"


def line(learner, threat):
    terms = {"horizon": 1e12, "threat": threat, "seeds": 10, "effort": 0.2, "jobs": None}
    found = [attack("cube", learner, budget=budget, **terms).attacked.band for budget in BUDGETS]
    ends = np.transpose([(band.mean[-1], band.low[-1], band.high[-1]) for band in found])
    print(learner, threat, ends[0], flush=True)
    return Line(learner, np.array(BUDGETS), *ends, style_of(learner))


if __name__ == "__main__":
    learners = {
        "weak": ["oful", "sbe", "steady"],
        "strong": ["oful", "sbe", "steady", "steady:budget=1e4"],
    }
    panels = {
        f"{threat} threat": [line(n, threat) for n in each] for threat, each in learners.items()
    }
    figure = draw_panels(panels, "budget", TITLE, linear=False)
    figure.savefig(ROOT / "docs" / "headline.png", dpi=160, metadata={"Software": None})
