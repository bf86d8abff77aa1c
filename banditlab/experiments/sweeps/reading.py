"""Reading a results file back."""

import hashlib
from collections import Counter
from functools import cached_property
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import Any

from attrs import field, frozen

from banditlab.engine.scenario import Curve
from banditlab.experiments.intervals import Band, Interval, band_of, interval_of
from banditlab.experiments.sweeps.store import FORMAT_VERSION, open_store
from banditlab.experiments.sweeps.validation import (
    check_figures,
    check_labels,
    require,
    stored_curve,
    stored_rounds,
    stored_settings,
    stored_versions,
)
from banditlab.files.table import StrPath
from banditlab.model.notes import Caution, Failure
from banditlab.model.terms import TERMS
from banditlab.results import Displayed, Row
from banditlab.text import brief, plural

_AXES = ("problem", "noise", "learner", "adversary", "threat", "horizon", "budget")


@frozen(eq=False)
class StoredRun:
    """One recorded run."""

    seed: int
    regret: float
    spent: float
    final_gap: float
    curve: Curve = field(repr=False)
    versions: dict[str, str] = field(repr=False)


@frozen(eq=False, repr=False)
class Group:
    """The runs that share all settings but the seed."""

    settings: Row
    """The problem, noise, learner, adversary, threat, horizon and budget, and any changed term."""
    runs: tuple[StoredRun, ...] = field(repr=False)
    errors: dict[int, str]
    """The message of each seed that failed."""

    def __repr__(self) -> str:
        regret = brief(self.regret.mean) if self.regret else None
        return f"Group({self.settings}, regret={regret}, failed={len(self.errors)})"

    @cached_property
    def regret(self) -> Interval | None:
        """The mean regret and its interval, unless every run failed."""
        if not self.runs:
            return None
        return interval_of([run.regret for run in self.runs], int(self.runs[0].curve.rounds[-1]))

    @property
    def spent(self) -> float | None:
        """The mean of what the adversary spent."""
        return fmean(run.spent for run in self.runs) if self.runs else None

    @property
    def on_best(self) -> int:
        """How many seeds ended on a best action."""
        return sum(run.final_gap == 0 for run in self.runs)

    @property
    def best_share(self) -> float | None:
        """The share of seeds that did."""
        return self.on_best / len(self.runs) if self.runs else None

    @property
    def band(self) -> Band | None:
        """The mean regret curve."""
        return band_of([run.curve for run in self.runs]) if self.runs else None


@frozen(eq=False)
class StoredResults(Displayed):
    """All that a results file holds."""

    groups: tuple[Group, ...]

    @property
    def varying(self) -> tuple[str, ...]:
        """The settings that differ between groups."""
        axes = self.groups[0].settings if self.groups else ()
        return tuple(a for a in axes if len({group.settings[a] for group in self.groups}) > 1)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        errors = Counter(error for group in self.groups for error in group.errors.values())
        notes: list[str] = [
            Failure(f"{plural(n, 'run')} failed: {error}") for error, n in errors.most_common(5)
        ]
        shared = {id(run.versions): run.versions for group in self.groups for run in group.runs}
        pairs = sorted({pair for versions in shared.values() for pair in versions.items()})
        for name, found in groupby(pairs, key=lambda pair: pair[0]):
            if len(versions := [version for _, version in found]) > 1:
                mixed = f"The runs come from several versions of {name}: {', '.join(versions)}."
                notes.append(Caution(mixed))
        return tuple(notes)

    def rows(self) -> list[Row]:
        """Return one row for each run that did not fail."""
        return [
            {
                **group.settings,
                "seed": run.seed,
                "regret": run.regret,
                "spent": run.spent,
                "final_gap": run.final_gap,
            }
            for group in self.groups
            for run in group.runs
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        versions = (run.versions for group in self.groups for run in group.runs)
        return {
            "format": FORMAT_VERSION,
            "varying": list(self.varying),
            "groups": [
                {
                    **group.settings,
                    "seeds": len(group.runs),
                    "regret": group.regret.to_dict() if group.regret else None,
                    "spent": group.spent,
                    "best_share": group.best_share,
                }
                for group in self.groups
            ],
            "runs": [{**row, "versions": v} for row, v in zip(self.rows(), versions, strict=True)],
            "failures": [
                {**group.settings, "seed": seed, "error": error}
                for group in self.groups
                for seed, error in group.errors.items()
            ],
            "notes": [*map(str, self.notes)],
        }


def read_results(path: StrPath) -> StoredResults:
    """Read a sweep's results, in an order that depends on the settings alone."""
    with open_store(Path(path), create=False) as store:
        query = store.connection.execute
        query("BEGIN")  # one snapshot, though a sweep may be writing
        versions = {n: stored_versions(text) for n, text in query("SELECT id, value FROM versions")}
        axes = {n: stored_rounds(text) for n, text in query("SELECT id, value FROM checkpoints")}
        described = query(f"SELECT key, full, {', '.join(_AXES)} FROM settings").fetchall()
        groups = []
        for key, labels in _labelled(described):
            runs, errors = [], {}
            for seed, *figures, error, version, axis, blob in query(
                "SELECT seed, regret, spent, final_gap, error, versions, checkpoints, curve "
                "FROM runs WHERE key = ? ORDER BY seed",
                (key,),
            ):
                require(isinstance(seed, int) and isinstance(error, str | None), "a run")
                if error is None:
                    require(axis in axes and version in versions, "a run")
                    curve = Curve(axes[axis], stored_curve(blob, axes[axis]))
                    regret, spent, final_gap = figures
                    runs.append(StoredRun(seed, regret, spent, final_gap, curve, versions[version]))
                else:
                    errors[seed] = error
            numbers = [(run.regret, run.spent, run.final_gap) for run in runs]
            check_figures(numbers, [run.curve.regret for run in runs])
            groups.append(Group(labels, tuple(runs), errors))
        # Damage to a key would hide its runs, and so change the means without a word.
        count = query("SELECT count(*) FROM runs NOT INDEXED").fetchone()[0]
        require(count == sum(len(g.runs) + len(g.errors) for g in groups), "the key of some runs")
    return StoredResults(tuple(groups))


def _labelled(described: list[tuple[Any, ...]]) -> list[tuple[str, Row]]:
    """Sort the settings, telling apart those that differ under one label, as edited files do."""
    rows = [
        (key, stored_settings(full), dict(zip(_AXES, labels, strict=True)))
        for key, full, *labels in described
    ]
    for _, _, row in rows:
        check_labels(row)
    for name, term in TERMS.items():
        if name not in _AXES and any(name in full for _, full, _ in rows):
            for _, full, row in rows:
                row[name] = full.get(name, term.default)
    for axis in ("problem", "noise", "learner", "adversary"):
        meanings = {(row[axis], str(full[axis])) for _, full, row in rows}
        shared = Counter(label for label, _ in meanings)
        for _, full, row in rows:
            if shared[row[axis]] > 1:
                row[axis] += (
                    " #" + hashlib.sha256(str(full[axis]).encode(errors="replace")).hexdigest()[:6]
                )
    rows.sort(key=lambda entry: [(value is not None, value) for value in entry[2].values()])
    return [(key, row) for key, _, row in rows]
