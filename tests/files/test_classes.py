"""A labelled table as a contextual bandit."""

import numpy as np
import pytest

from banditlab import InputError, adapt, compare, read_results, simulate, sweep
from banditlab.files import read_classes
from banditlab.problems import from_classes
from banditlab_baselines import LinUCB

RNG = np.random.default_rng(0)
LABELS = np.arange(90) % 3
POINTS = (np.array([[0, 0], [9, 0], [0, 9]])[LABELS] + RNG.standard_normal((90, 2))).round(2)
TABLE = "id,x,y,kind\n" + "".join(
    f"s{n},{x},{y},{'abc'[label]}\n"
    for n, ((x, y), label) in enumerate(zip(POINTS, LABELS, strict=True))
)


class Recorder:
    def __init__(self):
        self.rounds = []

    def __deepcopy__(self, memo):
        return self

    def select(self, arms):
        self.context = arms[0, :3].copy()
        assert (arms == np.kron(np.eye(3), self.context)).all()
        return len(self.rounds) % 3

    def update(self, arm, reward):
        self.rounds.append((self.context, arm, reward))


def test_a_round_pays_for_the_right_class_as_in_a_plain_loop():
    problem = from_classes(POINTS, LABELS)
    result = simulate(problem, adapt(policy := Recorder()), horizon=1500)
    standard, rows = (POINTS - POINTS.mean(axis=0)) / POINTS.std(axis=0), []
    for context, arm, reward in policy.rounds:
        rows.append(np.abs(standard - context[:2] / context[2]).sum(axis=1).argmin())
        assert reward == (arm == LABELS[rows[-1]])
    assert len(set(rows)) == 90
    assert result.regret == sum(1 - reward for *_, reward in policy.rounds)

    grams, sums, mistakes = np.array([np.eye(3)] * 3), np.zeros((3, 3, 1)), 0
    for (context, *_), row in zip(policy.rounds, rows, strict=True):
        inverses = np.linalg.inv(grams)
        scores = (inverses @ sums)[..., 0] @ context + np.sqrt(inverses @ context @ context)
        arm = scores.argmax()
        grams[arm] += np.outer(context, context)
        sums[arm, :, 0] += context * (arm == LABELS[row])
        mistakes += arm != LABELS[row]
    # The two break the first rounds' ties differently.
    assert simulate(problem, LinUCB(radius=1), horizon=1500).regret == pytest.approx(
        mistakes, abs=4
    )


def test_examples_that_look_alike_keep_their_own_classes():
    problem = from_classes([[0.0]] * 4 + [[1.0]], "aaabb")
    means = problem.means(problem.offers.draw(4000, np.random.default_rng(1)).reshape(-1, 4))
    assert means.reshape(-1, 2).mean(axis=0) == pytest.approx([0.6, 0.4], abs=0.04)


def test_labels_are_read_as_a_logs_keys_are(write):
    labels = ["v1.0", "v1", "-1", "-1.0", "NA", "#N/A", "<NA>", "\\N", "?"]
    table = "x,kind\n" + "".join(f"{n}.5,{label}\n" for n, label in enumerate(labels))
    problem = read_classes(write("t.csv", table), "kind")
    assert "one of 5 examples at random, and pays 1 for the right one of 4" in problem.notes[0]
    assert not problem.decision_set.contains(np.zeros(3))


@pytest.mark.usefixtures("forked_workers")
def test_it_is_a_flag_and_a_key_of_a_study(cli, write):
    path = write("t.csv", TABLE + "s90,1,1,\n")
    flags = f"--catalog {path} --classes kind --learner lints --horizon 300 --seeds 2"
    alone = cli(f"run {flags} --format json").json()
    assert alone["problem"]["dim"] == 9
    assert alone["regret"]["mean"] < 30
    assert 'Left out 1 row with no "kind"' in cli(f"compare {flags} --adversary random").words
    study = write(
        "study.toml",
        'learners = ["lints"]\nhorizons = [300]\nseeds = 2\n'
        'problems = [{catalog = "t.csv", classes = "kind"}]\n',
    )
    sweep(study, out := study.with_suffix(".db"), jobs=1)
    assert read_results(out).groups[0].regret.mean == alone["regret"]["mean"]


def test_every_attack_that_needs_no_recurring_action_plays():
    zoo = ["frontloaded", "targeted", "tie", "strike", "influence", "random"]
    terms = {"horizon": 200, "budget": 50, "seeds": 1, "threat": "fakes"}
    cells = compare(from_classes(POINTS, LABELS), ["linucb", "steady"], zoo, **terms).cells
    assert {cell.error for cell in cells} == {None}


@pytest.mark.parametrize(
    ("table", "features", "cause"),
    [
        ("x,kind\n1,a\n2,a\n3,\n", None, "two classes"),
        ("x,kind\n1,a\n1,b\n", None, "no feature"),
        (TABLE, ["x", "kind"], "cannot be a feature"),
        ("x,kind\n" + "".join(f"{n % 7}.5,{n}\n" for n in range(201)), None, "402 dimensions"),
    ],
    ids=range(4),
)
def test_a_table_that_cannot_be_played_is_refused(write, table, features, cause):
    with pytest.raises(InputError, match=cause):
        read_classes(write("t.csv", table), "kind", features=features)
