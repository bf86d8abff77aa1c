"""A column of ratings or of successes, and each item's mean."""

from collections.abc import Callable

import numpy as np
from attrs import evolve, frozen

from banditlab.arrays import Counts, Vector
from banditlab.files.cells.sheet import Codes
from banditlab.files.columns import titles
from banditlab.files.columns.column import Column
from banditlab.files.columns.storage import Mask
from banditlab.files.messages import confirm, quoted, refuse, warn
from banditlab.geometry.rows import slices
from banditlab.noise.observed import likely_scale, step_of
from banditlab.text import exact, plural

Scale = tuple[float, float] | None
_MOST_TRIALS = 1e12  # in a row, so that a million rows add up exactly


@frozen(eq=False)
class Ratings:
    """What a table says of its rows' rewards. A row without a rating has a mean of NaN."""

    title: str
    means: Vector
    low: float
    high: float
    """The least and the greatest single rating."""
    are_clicks: bool
    step: float | None
    """Between one level and the next, if the single ratings are whole or half."""
    counts: Counts | None = None
    """How many ratings each mean is of, from a log or a column of trials."""
    squares: Vector | None = None
    """And the sum of their squared distances from it, from a log."""
    trials: str | None = None
    """The title of that column."""

    @property
    def spread(self) -> float:
        """The pooled standard deviation within items, or 0 if no item has two ratings."""
        if self.counts is None or self.squares is None:
            return 0.0
        return float(np.sqrt(self.squares.sum() / max(1, (self.counts - 1).sum())))

    def pick(self, rows: Mask | Counts) -> "Ratings":
        """Return the ratings of some rows."""
        if rows.dtype == np.bool_ and rows.all():
            return self
        counts = None if self.counts is None else self.counts[rows]
        squares = None if self.squares is None else self.squares[rows]
        return evolve(self, means=self.means[rows], counts=counts, squares=squares)

    def grouped(self, codes: Codes, count: int) -> "Ratings":
        """Return a log's ratings as those of the so many items that they belong to."""
        values, trials, parts = self.means, self.counts, list(slices(len(codes), 1))

        def total(term: Callable[[slice], Vector | Mask | Counts | None]) -> Vector:
            sums: Vector = np.sum([np.bincount(codes[p], term(p), count) for p in parts], axis=0)
            return sums

        counts = total(lambda p: None if trials is None else trials[p])
        means = total(lambda p: values[p] if trials is None else values[p] * trials[p]) / counts
        # From an item's own last rating, so that equal ratings leave no rounding behind.
        last = np.zeros(count)
        for part in parts:
            last[codes[part]] = values[part]
        means = np.where(total(lambda p: values[p] != last[codes[p]]) == 0, last, means)
        squares = total(lambda p: (values[p] - means[codes[p]]) ** 2) if trials is None else None
        return evolve(self, means=means, counts=counts.astype(np.int64), squares=squares)


def read_ratings(
    reward: Column, trials: Column | None, scale: Scale, notes: list[str], faults: list[str]
) -> Ratings | None:
    """Return each row's rating, or add to `faults` why not."""
    reward = as_ratings(reward, faults, is_count=trials is not None and not scale)
    values, counts, are_clicks = reward.values(), None, False
    if trials is not None and not faults:
        counts, are_clicks = _per_trial(reward, values, trials, scale, notes, faults)
    if scale and len(outside := np.flatnonzero((values < scale[0]) | (values > scale[1]))):
        faults.append(
            f'{reward.sheet.name}: "{reward.title}" lies outside the range {exact(scale[0])} to '
            f"{exact(scale[1])} on {reward.list_rows(outside)}. Widen --reward-range, or empty "
            "the cells that stand for no rating."
        )
    if np.isnan(values).all():
        refuse(faults or [f"{reward.sheet.name} has no row with both a rating and trials."])
    if faults:
        return None
    ratings = summarise(reward.title, values)
    if trials is None:
        return ratings
    low, high = (0.0, 1.0) if are_clicks else likely_scale(ratings.low, ratings.high)
    return Ratings(reward.title, values, low, high, are_clicks, 1.0, counts, trials=trials.title)


def summarise(title: str, values: Vector) -> Ratings:
    """Return single ratings, of which some may be NaN."""
    levels = levels_of(values)
    low, high, are_clicks = float(levels[0]), float(levels[-1]), {*levels[:3]} <= {0, 1}
    return Ratings(title, values, low, high, are_clicks, step_of(levels))


def levels_of(values: Vector) -> Vector:
    """Return the different numbers in order, without a copy of them all."""
    parts = [np.unique(values[part]) for part in slices(len(values), 1)]
    levels: Vector = np.unique(np.concatenate(parts))
    return levels[~np.isnan(levels)]


def as_ratings(column: Column, faults: list[str], *, is_count: bool = False) -> Column:
    """Return a column with its numbers. Add to `faults` the cells that are garbled."""
    column = column.measured(is_rating=True, is_count=is_count)
    measures = column.measures
    assert measures is not None
    # A word says that a row is unrated, but a cell with digits was meant as a rating.
    garbled = {cell for cell in measures.strays if any(map(str.isdigit, cell))}
    faults += column.faults(garbled, "Correct it, or empty the cell.")
    is_blank = column.cells.numbers is None and np.isnan(list(measures.known.values())).all()
    if is_blank and not garbled:
        example = next(iter(measures.strays), None)
        only = f", only cells such as {quoted(example)}" if example else ""
        faults.append(f'{column.sheet.name}, column "{column.title}" holds no numbers{only}.')
    return column


def note_unrated(ratings: Ratings, naming: Column, notes: list[str]) -> Mask:
    """Return which rows are rated, and note the others by their cells in a column."""
    is_unrated = np.isnan(ratings.means)
    if len(rows := np.flatnonzero(is_unrated)):
        lacking = f'"{ratings.title}"' + (f' or no "{ratings.trials}"' if ratings.trials else "")
        count = plural(len(rows), "unrated row")
        notes.append(f"Left out {count}, with no {lacking}: {naming.list_rows(rows)}.")
    return ~is_unrated


def _per_trial(
    reward: Column,
    values: Vector,
    trials: Column,
    scale: Scale,
    notes: list[str],
    faults: list[str],
) -> tuple[Counts, bool]:
    """Turn `values` into means in place. Return the trials, and whether each gives 0 or 1."""
    counts = as_ratings(trials, faults, is_count=True).values()
    values[np.isnan(counts)] = np.nan
    counts = np.nan_to_num(counts)
    is_count = (np.abs(counts - counts.round()) < 1e-6) & (counts >= 0) & (counts <= _MOST_TRIALS)
    if len(odd := np.flatnonzero(~is_count)):
        faults.append(
            f'{trials.sheet.name}: "{trials.title}" must count trials, from 0 to {_MOST_TRIALS:g}, '
            f"and does not on {trials.list_rows(odd)}."
        )
    counts = np.where(is_count, counts.round(), 0)
    unit, rated = reward.measures and reward.measures.unit, values[~np.isnan(values)]
    is_scaled = scale not in (None, (0, 1)) or reward.is_titled(titles.RATING)
    are_totals = not (unit or is_scaled) and (rated == rated.round()).all()
    if are_totals and not faults and len(odd := np.flatnonzero((values < 0) | (values > counts))):
        faults.append(
            f'{reward.sheet.name}: "{reward.title}" must count successes, from 0 to the row\'s '
            f'"{trials.title}", and does not on {reward.list_rows(odd)}. If it is a mean rating, '
            "give its --reward-range."
        )
    is_percent = unit == "%" and not is_scaled
    values /= np.maximum(counts, 1) if are_totals else 100 if is_percent else 1
    values[counts == 0] = np.nan
    are_clicks = scale in (None, (0, 1)) and not ((values < 0) | (values > 1)).any()
    what = "the successes in" if are_totals else "the rate in" if are_clicks else "the mean of"
    message = f'Took "{reward.title}" as {what} each row\'s "{trials.title}"'
    if are_clicks or is_scaled:
        confirm(notes, f"{message}{', so rewards run from 0 to 1' if are_clicks else ''}.")
    else:
        warn(notes, f"{message}. If it is a total or in percent, divide it first.")
    return counts.astype(np.int64), are_clicks
