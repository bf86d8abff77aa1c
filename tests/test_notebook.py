"""A real kernel, as a notebook has."""

import base64

import pytest
from jupyter_client.manager import start_new_kernel

LEARNER = """
import numpy as np, banditlab, banditlab.testing
from attrs import frozen
from banditlab.report import figure

@frozen
class Mine:
    def start(self, setting, rng):
        return Stay(setting.decision_set.argmax(rng.standard_normal(setting.decision_set.dim)))

class Stay:
    def __init__(self, action):
        self.action = action
    def plan(self):
        return banditlab.Plan.single(self.action, 10**6)
    def observe(self, outcome):
        pass
"""


@pytest.fixture
def cell(tmp_path):
    manager, client = start_new_kernel(cwd=str(tmp_path))

    def execute(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"].get("evalue")
        return next((m["content"]["data"] for m in messages if "data" in m["content"]), None)

    yield execute
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_class_from_a_cell_is_checked_compared_attacked_and_swept_and_results_show(cell):
    cell(LEARNER)
    cell("banditlab.testing.assert_conforms(Mine())")
    shown = cell("table = banditlab.compare('cube', {'<Ours>': Mine()}, ['tie'], jobs=2)\ntable")
    assert "<table>" in shown["text/html"]
    assert "&lt;Ours&gt;" in shown["text/html"]
    assert base64.b64decode(cell("figure(table)")["image/png"]).startswith(b"\x89PNG")
    assert "regret=" in cell("banditlab.attack('cube', Mine(), effort=0.1, seeds=2)")["text/plain"]
    cell("banditlab.sweep({'learners': [Mine(), 'sbe'], 'seeds': 2}, 'r.db', jobs=1)")
    assert "Mine" in cell("banditlab.read_results('r.db')")["text/html"]
