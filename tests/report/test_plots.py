import numpy as np
import pytest
from matplotlib.colors import to_rgb

from banditlab import InputError, VertexPolytope, breakdown, build_basis, compare, read_results, run
from banditlab.registry import default_registry
from banditlab.report import figure, save_plot
from tests.support import CORNERS, ROOT


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_format_is_written_and_repeats_to_the_byte(tmp_path, suffix, start):
    result, paths = (
        run("cube", "sbe", "sniper", seeds=3),
        [tmp_path / f"{n}.{suffix}" for n in "ab"],
    )
    for path in paths:
        save_plot(result, path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert b"/Type3" not in paths[0].read_bytes()


def test_a_run_is_drawn_on_log_axes_with_bands():
    result = run("cube", "sbe", "sniper", seeds=3)
    (axes,) = figure(result).axes
    assert (axes.get_xscale(), axes.get_yscale(), len(axes.collections)) == ("log", "log", 2)
    assert axes.lines[1].get_ydata()[-1] == pytest.approx(result.regret.mean)


def test_a_comparison_has_a_panel_an_adversary_and_a_line_a_learner():
    made = figure(compare("cube", ["sbe", "oful"], ["none", "tie", "sniper"], seeds=2))
    assert [(axes.get_title(), len(axes.lines)) for axes in made.axes] == [
        ("unattacked", 2),
        ("tie", 2),
        ("sniper", 2),
    ]


def test_a_breakdown_and_a_sweep_are_drawn_against_the_budget():
    result = breakdown("cube", "oful", "targeted", seeds=2, horizon=1e4)
    assert figure(result).axes[0].lines[0].get_xdata().tolist() == list(result.trials)
    stored = figure(read_results(ROOT / "tests" / "fixtures" / "results-v1.db"))
    assert [line.get_xdata().tolist() for line in stored.axes[0].lines] == [[0, 1000]] * 2


def test_a_run_of_one_round_can_be_drawn(tmp_path):
    save_plot(run("cube:dim=1", "oful", horizon=1, seeds=1), tmp_path / "p.png")
    assert (tmp_path / "p.png").stat().st_size > 1000


def test_a_set_is_drawn_between_its_ellipses():
    axes = figure(build_basis(VertexPolytope(CORNERS))).axes[0]
    assert np.unique(axes.patches[0].get_xy(), axis=0).tolist() == sorted(CORNERS)
    outer = axes.lines[1].get_xydata()
    assert max(np.abs(outer - corner).max(axis=1).min() for corner in CORNERS) < 5e-3
    assert figure(build_basis("simplex:dim=3")).axes[0].get_xlabel() == "along axis 1"
    with pytest.raises(InputError, match="two-dimensional"):
        figure(build_basis("cube"))


def test_a_learner_looks_the_same_in_every_figure_and_unlike_our_others():
    def looks(learners):
        made = figure(compare("cube", learners, ["none"], horizon=100, seeds=1))
        return {
            n: (a.get_color(), a.get_marker())
            for n, a in zip(learners, made.axes[0].lines, strict=True)
        }

    ours = [entry.name for entry in default_registry().entries if entry.kind == "learner"]
    everyone = looks([*ours, "sbe:label=Ours"])
    assert len({marker for _, marker in everyone.values()}) == len(everyone)
    assert looks(["sbe:label=Ours", "sbe", "oful"]).items() <= everyone.items()
    line = figure(run("cube", "sbe", seeds=1)).axes[0].lines[0]
    assert (line.get_color(), line.get_marker()) == everyone["sbe"]


def test_ones_own_learner_is_the_strongest_line_and_ours_keep_their_colour_with_options():
    learners = ["uniform", "sbe", "sbe:zeta=9", "oful:label=Mine", "oful:label=Other"]
    made = figure(compare("cube", learners, ["none"], horizon=100, seeds=1))
    *ours, mine, other = lines = made.axes[0].lines
    vividness = [np.ptp(to_rgb(line.get_color())) for line in lines]
    assert np.argmax(vividness) == 3
    assert mine.get_color() != other.get_color()
    assert all(mine.get_linewidth() > a.get_linewidth() and mine.zorder > a.zorder for a in ours)
    assert ours[1].get_color() == ours[2].get_color()
    assert ours[1].get_linestyle() != ours[2].get_linestyle()


@pytest.mark.parametrize("line", ["run --seeds 2", "basis --problem cube:dim=2"])
def test_the_title_can_be_left_off(cli, tmp_path, line):
    for flag in ("", "--no-title"):
        assert cli(f"{line} --plot p.svg {flag}").code == 0
        picture = (tmp_path / "p.svg").read_text("utf-8")
        assert ("Regret of" in picture or "builder" in picture) == (not flag)


def test_axes_can_be_linear_and_titles_are_words():
    made = figure(read_results(ROOT / "tests" / "fixtures" / "results-v1.db"), linear=True)
    assert (made.axes[0].get_xscale(), made.axes[0].get_yscale()) == ("linear", "linear")
    assert made.get_suptitle() == (
        "Regret against targeted on cube with gaussian noise over 1e9 rounds under the weak threat"
    )
