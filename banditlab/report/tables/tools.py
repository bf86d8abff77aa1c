"""The reports of basis, list, check, sweep and report."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np
from rich.console import RenderableType

from banditlab.experiments import (
    BasisResult,
    StoredResults,
    SweepResult,
)
from banditlab.registry import Listing
from banditlab.registry.entries import KINDS
from banditlab.report.tables.layout import TRIAL_HEADERS, facts, notes, plain, share, span, table
from banditlab.testing import CheckResult
from banditlab.text import brief, label, plural, point


def basis_report(result: BasisResult, width: int) -> Iterator[RenderableType]:
    yield plain(f"An ellipsoid E with E ⊆ D ⊆ ratio·E, by the {result.builder} builder", "bold")
    size = len(result.center)
    yield facts(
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
    yield table(["axis", "length", "vector"], rows, left=3)
    yield from notes(result.notes)


def _denoised(result: BasisResult) -> list[float]:
    """Round the centre to what matters beside the ellipsoid's reach along each coordinate."""
    reaches = np.linalg.norm(result.axes, axis=0).tolist()
    pairs = zip(result.center.tolist(), reaches, strict=True)
    return [round(v, 4 - math.floor(math.log10(r))) + 0.0 if r > 1e-300 else v for v, r in pairs]


def listing_report(result: Listing, width: int) -> Iterator[RenderableType]:
    for kind, entries in groupby(result.entries, key=lambda entry: entry.kind):
        yield plain(KINDS[kind].plural.capitalize(), "bold underline")
        lines = []
        for entry in entries:
            options = " ".join(f"{name}={value}" for name, value in result.defaults[entry].items())
            origin = f"from {entry.package}" + (f"; options {options}" if options else "")
            lines.append((entry.name, f"{entry.summary}\n{origin}".strip()))
        if kind == "adversary":
            lines.append(("(any)", "The option start=ROUND holds an attack back until that round."))
        yield facts(lines)


def check_report(result: CheckResult, width: int) -> Iterator[RenderableType]:
    rows = []
    for names, group in groupby(result.checks, key=lambda check: (check.kind, check.component)):
        statuses = [check.status for check in group]
        verdict = "skipped" if "skipped" in statuses else "ok"
        failed = plain("FAILED", "bold red") if "failed" in statuses else plain(verdict)
        rows.append(
            [*map(plain, names), plain(share(statuses.count("passed"), len(statuses))), failed]
        )
    yield table(["kind", "component", "checks passed", ""], rows, left=2)
    for check in result.checks:
        if check.status != "passed":
            yield facts(
                [(check.status.upper(), f"{check.component}: {check.name}\n{check.message}")]
            )


def sweep_report(result: SweepResult, width: int) -> Iterator[RenderableType]:
    counts = {
        "Runs in the study": result.total,
        "Already stored": result.stored,
        "Played now": result.played,
        "Failed": result.failed,
        "Still to do": result.total - result.stored - result.played + result.failed,
    }
    yield facts((name, f"{count:,}") for name, count in counts.items())
    if result.errors:
        yield facts(("Error", error) for error in result.errors)


def stored_report(result: StoredResults, width: int) -> Iterator[RenderableType]:
    if not result.groups:
        yield plain("No runs are recorded yet.")
        return
    varying = result.varying
    fixed = {k: v for k, v in result.groups[0].settings.items() if k not in varying}
    if fixed:
        yield facts((name.capitalize(), label(value)) for name, value in fixed.items())
    # Two settings fit beside the figures; any others become headings.
    outer, inner = varying[:-2], varying[-2:]
    for values, groups in groupby(result.groups, lambda g: [g.settings[name] for name in outer]):
        if outer:
            pairs = zip(outer, values, strict=True)
            yield plain(", ".join(f"{name} {label(value)}" for name, value in pairs), "bold")
        rows = []
        for group in groups:
            regret, figures = group.regret, ["failed", "", "", ""]
            if regret and group.spent is not None:
                ends = share(group.on_best, regret.seeds)
                figures = [brief(regret.mean), span(regret), brief(group.spent), ends]
            rows.append([*(label(group.settings[name]) for name in inner), *figures])
        yield table([*inner, *TRIAL_HEADERS], rows, left=len(inner))
    yield from notes(result.notes)
