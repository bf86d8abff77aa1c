"""The figures of regret, against the round or the budget."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from banditlab.experiments import (
    AttackResult,
    Band,
    BreakdownResult,
    CompareResult,
    RunResult,
    Setup,
    StoredResults,
    Trial,
)
from banditlab.model.terms import TERMS
from banditlab.report.drawing import Line, draw_panels
from banditlab.report.styles import Style, style_of, styles_of
from banditlab.text import brief, label, plural

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# How each setting reads in a title, in the order in which they are said.
_PHRASES = {
    "learner": "{}",
    "adversary": "against {}",
    "problem": "on {}",
    "offer": "with {} on offer",
    "noise": "with {} noise",
    "horizon": "over {} rounds",
    "threat": "under the {} threat",
    "budget": "at a budget of {}",
    "max_shift": "with shifts up to {}",
    "delay": "with a delay of {}",
    "link": "under the {} link",
    "misspecify": "misspecified by {}",
    "engine": "played in {}",
}


def _in_words(settings: Mapping[str, object]) -> str:
    said = [
        text.format(label(settings[n]))
        for n, text in _PHRASES.items()
        if settings.get(n) is not None
    ]
    return " ".join([*said, *["redrawn for each seed"] * bool(settings.get("redraw"))])


def _telling(settings: Mapping[str, object]) -> dict[str, object]:
    """Return the settings, less those of the plain linear world, which go without saying."""
    plain = {name: TERMS[name].default for name in ("delay", "link", "misspecify")}
    return {name: v for name, v in settings.items() if name not in plain or v != plain[name]}


def _title(setup: Setup, budget: float | None, learner: str | None = None) -> str:
    terms = {name: v for name, v in setup.terms.items() if name not in ("engine", "max_shift")}
    words = _in_words({"problem": setup.problem, "budget": budget, **_telling(terms)})
    return (
        f"Regret {f'of {learner} ' if learner else ''}{words} ({plural(len(setup.seeds), 'seed')})"
    )


def _over_time(name: str, band: Band, style: Style) -> Line:
    return Line(name, band.rounds.astype(np.float64), band.mean, band.low, band.high, style)


def _over_budget(name: str, bands: dict[float, Band], style: Style) -> Line:
    ends = [(band.mean[-1], band.low[-1], band.high[-1]) for band in bands.values()]
    mean, low, high = np.transpose(ends)
    return Line(name, np.array(list(bands)), mean, low, high, style)


def _one_learner(
    result: RunResult | AttackResult, attacks: dict[str, Trial], linear: bool
) -> "Figure":
    """Draw a learner unattacked and under some attacks, which differ in their dashes."""
    style = style_of(result.learner)
    lines = [_over_time("unattacked", result.unattacked.band, evolve(style, dashes=":"))]
    for (name, trial), dashes in zip(attacks.items(), ("-", "--"), strict=False):
        lines.append(_over_time(f"against {name}", trial.band, evolve(style, dashes=dashes)))
    return draw_panels(
        {"": lines}, "round", _title(result.setup, result.budget, result.learner), linear
    )


def run_figure(result: RunResult, linear: bool) -> "Figure":
    """Draw a run beside the same seeds unattacked."""
    attacks = {} if result.adversary == "none" else {result.adversary: result.attacked}
    return _one_learner(result, attacks, linear)


def attack_figure(result: AttackResult, linear: bool) -> "Figure":
    """Draw the worst attack found beside the zoo's."""
    attacks = {result.adversary: result.attacked, result.zoo_adversary: result.zoo}
    return _one_learner(result, attacks, linear)


def compare_figure(result: CompareResult, linear: bool) -> "Figure":
    """Draw a panel for each adversary, and one for the worst attacks found."""
    cells = [(cell.adversary, cell) for cell in result.cells if not cell.searched]
    cells = [("unattacked" if name == "none" else name, cell) for name, cell in cells]
    cells += [("the worst attack found", cell) for cell in result.ranking if result.searched]
    panels: dict[str, list[Line]] = {}
    styles = styles_of(cell.learner for cell in result.cells)
    for name, cell in cells:
        if cell.trial:
            line = _over_time(cell.learner, cell.trial.band, styles[cell.learner])
            panels.setdefault(name, []).append(line)
    return draw_panels(panels, "round", _title(result.setup, result.budget), linear)


def breakdown_figure(result: BreakdownResult, linear: bool) -> "Figure":
    """Draw regret against the budget, and mark the price."""
    bands = {budget: trial.band for budget, trial in result.trials.items()}
    line = _over_budget(f"against {result.adversary}", bands, style_of(result.learner))
    x_label = {"fakes": "fake ratings", "bots": "bot visits"}.get(result.setup.threat, "budget")
    made = draw_panels({"": [line]}, x_label, _title(result.setup, None, result.learner), linear)
    if result.budget:
        axes = made.axes[0]
        axes.axvline(result.budget, color="0.4", linestyle=":", linewidth=1)
        place, coordinates = (result.budget, 1.01), ("data", "axes fraction")
        axes.annotate(
            f"cheapest found: {brief(result.budget)}", place, xycoords=coordinates, ha="center"
        )
    return made


def stored_figure(result: StoredResults, linear: bool) -> "Figure":
    """Plot against the budget if that varies, with a line a learner and a panel for the rest."""
    by_budget = "budget" in result.varying
    others = [name for name in result.varying if name != "budget"]
    legend = "learner" if "learner" in others or not others else others[0]
    budgets: dict[tuple[str, str], dict[float, Band]] = {}
    panels: dict[str, list[Line]] = {}
    styles = styles_of(label(group.settings[legend]) for group in result.groups)
    for group in result.groups:
        panel = _in_words({name: group.settings[name] for name in others if name != legend})
        name = label(group.settings[legend])
        if (band := group.band) is None:
            continue
        if by_budget:
            budget = float(group.settings["budget"] or 0)
            budgets.setdefault((panel, name), {})[budget] = band
        else:
            panels.setdefault(panel, []).append(_over_time(name, band, styles[name]))
    for (panel, name), bands in budgets.items():
        panels.setdefault(panel, []).append(_over_budget(name, bands, styles[name]))
    fixed = result.groups[0].settings.items() if result.groups else ()
    said = {name: value for name, value in fixed if name not in (*result.varying, legend)}
    title = f"Regret {'of ' * ('learner' in said)}{_in_words(_telling(said))}"
    return draw_panels(panels, "budget" if by_budget else "round", title, linear)
