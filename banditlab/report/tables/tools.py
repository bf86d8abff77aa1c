"""The reports of basis, list, check, sweep and report."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from banditlab.experiments import BasisResult, Group, StoredResults, SweepResult
from banditlab.registry import Listing
from banditlab.registry.discovery import DISTRIBUTION
from banditlab.registry.entries import KINDS, Kind
from banditlab.report.sections import Cell, Facts, Grid, Heading, Marked, Section
from banditlab.report.tables.phrases import TRIAL_HEADERS, notes, share, span
from banditlab.testing import CheckResult
from banditlab.text import brief, label, plural, point

# The flag that takes each kind, and the words that its summaries use.
_ABOUT: dict[Kind, tuple[str, ...]] = {
    "learner": (
        "--learner",
        "A learner's option budget is the corruption that it prepares for. The flag --budget is "
        "what the adversary really has.",
        "Every learner and adversary also takes label=TEXT, its name in reports.",
    ),
    "adversary": (
        "--adversary",
        "The favourite is the action that the learner plays most, and a probe is a rare play of "
        "another. A target is the worse action that an attack promotes. θ is the true weights.",
        "greedy here is an attack. The greedy learner, which never explores, is linucb:radius=0.",
        "Every adversary also takes start=ROUND and stop=ROUND, and attacks only between them.",
    ),
    "noise": ("--noise",),
    "basis": (
        "sbe:basis=NAME and the command basis",
        "A basis is the axes of an ellipsoid inside the set of actions, and its ratio is how much "
        "it must grow to cover the set. weak here is no relation to the weak threat.",
    ),
    "problem": ("--problem", "An action x has the mean reward θ·x."),
}


def basis_report(result: BasisResult, width: int) -> Iterator[Section]:
    yield Heading(f"An ellipsoid E with E ⊆ D ⊆ ratio·E, by the {result.builder} builder")
    size = len(result.center)
    yield Facts(
        [
            ("Centre", "(" + ", ".join(f"{v:.10g}" for v in _denoised(result)) + ")"),
            ("Axes", f"{len(result.axes)}, in {plural(size, 'coordinate')}"),
            ("Mean radius", f"{result.mean_radius:.5g}"),
            ("Ratio", f"{result.ratio:.5g}, certified; the builder's bound is {result.bound:.5g}"),
        ]
    )
    rows = [
        [str(number), f"{length:.5g}", point(axis, size)]
        for number, (length, axis) in enumerate(zip(result.lengths, result.axes, strict=True), 1)
    ]
    yield Grid(["axis", "length", "vector"], rows, left=3)
    yield from notes(*result.notes)


def _denoised(result: BasisResult) -> list[float]:
    """Round the centre to what matters beside the ellipsoid's reach along each coordinate."""
    reaches = np.linalg.norm(result.axes, axis=0).tolist()
    pairs = zip(result.center.tolist(), reaches, strict=True)
    return [round(v, 4 - math.floor(math.log10(r))) + 0.0 if r > 1e-300 else v for v, r in pairs]


def listing_report(result: Listing, width: int) -> Iterator[Section]:
    for kind, entries in groupby(result.entries, key=lambda entry: entry.kind):
        use, *remarks = _ABOUT[kind]
        yield Heading(f"{KINDS[kind].plural.capitalize()}, for {use}")
        lines = []
        for entry in entries:
            options = " ".join(f"{name}={value}" for name, value in result.defaults[entry].items())
            origin = f"from {entry.package}" if entry.distribution != DISTRIBUTION else ""
            parts = entry.summary, options and f"options: {options}", origin
            lines.append((entry.name, "\n".join(filter(None, parts))))
        yield Facts(lines)
        yield from notes(*remarks)
    yield Facts(
        [("Use", "name, or name:key=value,key=value. Options are shown at their defaults.")]
    )


def check_report(result: CheckResult, width: int) -> Iterator[Section]:
    rows: list[list[Cell]] = []
    for names, group in groupby(result.checks, key=lambda check: (check.kind, check.component)):
        statuses = [check.status for check in group]
        verdict = "skipped" if "skipped" in statuses else "ok"
        failed: Cell = Marked("FAILED", "failed") if "failed" in statuses else verdict
        rows.append([*names, share(statuses.count("passed"), len(statuses)), failed])
    yield Grid(["kind", "component", "checks passed", ""], rows, left=2)
    for check in result.checks:
        if check.status != "passed":
            yield Facts(
                [(check.status.upper(), f"{check.component}: {check.name}\n{check.message}")]
            )


def sweep_report(result: SweepResult, width: int) -> Iterator[Section]:
    counts = {
        "Runs in the study": result.total,
        "Already stored": result.stored,
        "Played now": result.played,
        "Failed": result.failed,
        "Still to do": result.total - result.stored - result.played + result.failed,
    }
    yield Facts((name, f"{count:,}") for name, count in counts.items())
    if result.errors:
        yield Facts(("Error", error) for error in result.errors)


def stored_report(result: StoredResults, width: int) -> Iterator[Section]:
    if not result.groups:
        yield Heading("No runs are recorded yet.")
        return
    varying = result.varying
    fixed = {k: v for k, v in result.groups[0].settings.items() if k not in varying}
    if fixed:
        yield Facts((name.capitalize(), label(value)) for name, value in fixed.items())
    # Two settings fit beside the figures; any others become headings.
    outer, inner = varying[:-2], varying[-2:]
    least: dict[tuple[object, ...], list[float]] = {}
    for group in result.groups:
        if group.regret:
            least.setdefault(_contest(group), []).append(group.regret.mean)
    for values, groups in groupby(result.groups, lambda g: [g.settings[name] for name in outer]):
        if outer:
            pairs = zip(outer, values, strict=True)
            yield Heading(", ".join(f"{name} {label(value)}" for name, value in pairs))
        rows: list[list[Cell]] = []
        for group in groups:
            figures: list[Cell] = ["failed", "", "", ""]
            if (regret := group.regret) and group.spent is not None:
                rivals, mean = least[_contest(group)], brief(regret.mean)
                wins = len(rivals) > 1 and regret.mean == min(rivals)
                rest = span(regret), brief(group.spent), share(group.on_best, regret.seeds)
                figures = [Marked(mean, "best") if wins else mean, *rest]
            rows.append([*(label(group.settings[name]) for name in inner), *figures])
        yield Grid([*inner, *TRIAL_HEADERS], rows, left=len(inner))
    yield from notes(*result.notes)


def _contest(group: Group) -> tuple[object, ...]:
    """Return the settings within which learners compete."""
    return tuple(value for name, value in group.settings.items() if name != "learner")
