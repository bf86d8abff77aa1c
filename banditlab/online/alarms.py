"""Watching each item's ratings for a change, whatever the learner.

For some earlier moments, and for each of nine cuts of the scale, the share of ratings below the cut
before that moment is compared with the share since, by a binomial likelihood ratio. That assumes
nothing about the shape of honest ratings, which are often heaped at both ends.
"""

import copy
import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Self, get_type_hints

import attrs
import numpy as np

from banditlab.arrays import Counts, Matrix, Vector, read_only
from banditlab.online.fields import require, saved_array, saved_count
from banditlab.online.terms import AgentTerms
from banditlab.online.values import MOST_ALARMS, Alarm

_CUTS = (2 * np.arange(9) - 8) / 9  # they part the values of a scale from 1 to 5, or to 10
_EVIDENCE = 13.0  # in nats; it sets the rate of false alarms
_YOUNG, _YOUNG_EVIDENCE = 64, 9.0  # against no more earlier ratings than that, this will do
_BLOCK = 8  # an item's ratings between two tests
_SPACING = 0.4  # between the moments that are kept, as a share of their age
_MOST_ITEMS = 100_000

# Sums over ratings are (count, total, count below each cut). A mark adds the least id since then.
_SUMS = 2 + len(_CUTS)
_NO_MARKS = read_only(np.append(np.zeros(_SUMS), 2.0**53)[np.newaxis])


class _Span(NamedTuple):
    """An alarm that goes on. It ends where the evidence against the earlier ratings peaks."""

    alarm: int
    cut: int
    peak: float
    before: Vector
    during: Vector


class _Series(NamedTuple):
    """One item's ratings, which are replaced and never changed, so that a copy is quick."""

    marks: Matrix = _NO_MARKS
    """The sums up to some moments, of which the last is now. A span's count from its start."""
    untested: tuple[tuple[int, float], ...] = ()
    span: _Span | None = None


_UNRATED = _Series()


class RatingWatch:
    """Keeps a few sums for each item, whose number grows as the logarithm of its ratings."""

    def __init__(self, terms: AgentTerms) -> None:
        self._terms = terms
        self._series: dict[str, _Series] = {}
        self.alarms: dict[int, Alarm] = {}
        """By the id that raised each."""

    def add(self, item: str, number: int, reward: float) -> Alarm | None:
        """Take in a decision's scaled reward, and return the alarm if it raises one."""
        marks, untested, span = self._series.pop(item, _UNRATED)
        series = _Series(marks, (*untested, (number, reward)), span)
        self._keep(item, series if len(untested) + 1 < _BLOCK else self._tested(item, series))
        return self.alarms.get(number)

    def add_log(self, items: list[Any], rows: Counts, rewards: Vector) -> None:
        """Count the scaled rewards of a log, which has no order, as earlier than all others."""
        weights = [None, rewards, *(rewards < cut for cut in _CUTS)]
        table = np.column_stack([np.bincount(rows, each, len(items)) for each in weights])
        for item, sums in zip(items, table, strict=True):
            if isinstance(item, str):
                marks, untested, span = self._series.pop(item, _UNRATED)
                if span:
                    span = span._replace(before=span.before + sums)
                else:
                    marks = marks + np.append(sums, 0.0)
                self._keep(item, _Series(marks, untested, span))

    def _keep(self, item: str, series: _Series) -> None:
        self._series[item] = series
        if len(self._series) > _MOST_ITEMS:
            for stale in list(self._series)[: _MOST_ITEMS // 10]:
                self._revise(self._series.pop(stale).span, ongoing=False)

    def _tested(self, item: str, series: _Series) -> _Series:
        ids, rewards = zip(*series.untested, strict=True)
        marks, span = _marked(series.marks, min(ids), np.array(rewards)), series.span
        now = marks[-1, :_SUMS]
        if span:
            evidence = _against(span.before, now, span.cut)
            if evidence < span.peak - min(_EVIDENCE, span.peak / 2):
                return self._resumed(span, now - span.during)
            if evidence > span.peak:
                span = span._replace(peak=evidence, during=now.copy())
                self._revise(span, last=max(ids), during=self._mean(now), count_during=int(now[0]))
        ratios = _log_ratios(marks[:-1, :_SUMS], now)
        if ratios.max() < _YOUNG_EVIDENCE or not _suffices(ratios, marks[:, 0]):
            return _Series(marks, (), span)

        row, cut = divmod(int(ratios.argmax()), len(_CUTS))
        before, during = marks[row, :_SUMS].copy(), now - marks[row, :_SUMS]
        if span:
            old, odd, new = (sums[2 + span.cut] / sums[0] for sums in (span.before, before, during))
            if abs(new - old) < abs(new - odd):
                return self._resumed(span, during)
            self._revise(span, ongoing=False)
        self.alarms[ids[-1]] = Alarm(
            item=item,
            first=int(marks[row, -1]),
            last=max(ids),
            before=self._mean(before),
            during=self._mean(during),
            count_before=int(before[0]),
            count_during=int(during[0]),
            raised_at=ids[-1],
            ongoing=True,
        )
        if len(self.alarms) > MOST_ALARMS:
            del self.alarms[next(iter(self.alarms))]
        span = _Span(ids[-1], cut, _against(before, during, cut), before, during)
        return _Series(marks[row:] - np.append(before, 0.0), (), span)

    def _resumed(self, span: _Span, since: Vector) -> _Series:
        """End an alarm, and go on as if its span had not been."""
        self._revise(span, ongoing=False)
        return _Series(_NO_MARKS + np.append(span.before + since, 0.0))

    def _revise(self, span: _Span | None, last: int = 0, **changes: Any) -> None:
        if span and (alarm := self.alarms.get(span.alarm)):
            self.alarms[span.alarm] = attrs.evolve(alarm, last=max(last, alarm.last), **changes)

    def _mean(self, sums: Vector) -> float:
        return self._terms.unscaled(float(sums[1] / sums[0]))

    def copy(self) -> Self:
        """Return a copy, quickly enough to do under a lock."""
        other = copy.copy(self)
        other._series, other.alarms = self._series.copy(), self.alarms.copy()
        return other

    def state(self) -> dict[str, object]:
        """Return plain data and arrays."""
        series = self._series.values()
        marks = [each.marks for each in series if each.marks is not _NO_MARKS]
        return {
            "items": list(self._series),
            "lengths": [0 if each.marks is _NO_MARKS else len(each.marks) for each in series],
            "marks": np.concatenate([_NO_MARKS[:0], *marks]),
            "untested": [each.untested for each in series],
            "spans": [each.span for each in series],
            "alarms": [attrs.asdict(alarm) for alarm in self.alarms.values()],
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        """Continue from a state."""
        marks, start = saved_array(state["marks"], None, _SUMS + 1), 0
        for item, length, untested, span in zip(
            *(state[key] for key in ("items", "lengths", "untested", "spans")), strict=True
        ):
            own, start = marks[start : start + saved_count(length)], start + length
            require(isinstance(item, str) and len(own) == length, "an item's ratings")
            ratings = tuple((saved_count(number), _scaled(reward)) for number, reward in untested)
            self._series[item] = _Series(own if length else _NO_MARKS, ratings, _saved_span(span))
        for saved in state["alarms"]:
            alarm = Alarm(**{key: kind(saved[key]) for key, kind in get_type_hints(Alarm).items()})
            self.alarms[alarm.raised_at] = alarm


def _marked(marks: Matrix, least_id: int, rewards: Vector) -> Matrix:
    """Return the marks with one for now, and without an old one that is too near its neighbours."""
    marks = np.concatenate([marks, marks[-1:]])
    marks[:-1, -1] = np.minimum(marks[:-1, -1], least_id)
    marks[-1, :2] += len(rewards), rewards.sum()
    marks[-1, 2:_SUMS] += (rewards[:, np.newaxis] < _CUTS).sum(axis=0)
    ages = marks[-1, 0] - marks[:, 0]
    crowded = np.flatnonzero(ages[:-2] - ages[2:] < _SPACING * ages[2:])
    return np.delete(marks, crowded[0] + 1, axis=0) if len(crowded) else marks


def _log_ratios(earlier: Matrix, now: Vector) -> Matrix:
    """Return the evidence of a change, in nats, for each moment and each cut."""
    sums = np.concatenate([earlier, now - earlier, now[np.newaxis]])
    counts, low = sums[:, :1], sums[:, 2:]
    fits = _x_log_x(low) + _x_log_x(counts - low) - _x_log_x(counts)
    ratios: Matrix = fits[: len(earlier)] + fits[len(earlier) : -1] - fits[-1]
    return ratios


def _suffices(ratios: Matrix, counts: Vector) -> bool:
    """Tell whether the evidence is enough anywhere.

    Little can be had against an item's first few ratings. There are also few such tests in its
    life, so they can be let off with less, at the ends of the scale where fakes lie.
    """
    before, since = counts[:-1], counts[-1] - counts[:-1]
    is_early = (before <= _YOUNG) & (since >= 2 * before) & (since <= 4 * _YOUNG)
    ends = ratios[is_early][:, [0, -1]]
    return bool(ratios.max() >= _EVIDENCE or ends.max(initial=0) >= _YOUNG_EVIDENCE)


def _x_log_x(counts: Matrix) -> Matrix:
    product: Matrix = counts * np.log(np.maximum(counts, 1.0))
    return product


def _against(before: Vector, since: Vector, cut: int) -> float:
    """Return the evidence that the share below a cut is no longer what it was."""
    share, low = (before[2 + cut] + 0.5) / (before[0] + 1), since[2 + cut]
    pairs = (low, share), (since[0] - low, 1 - share)
    return float(sum(n * math.log(n / (since[0] * chance)) for n, chance in pairs if n > 0))


def _scaled(reward: Any) -> float:
    require(-1 <= reward <= 1, "a rating")
    return float(reward)


def _saved_span(saved: Any) -> _Span | None:
    if saved is None:
        return None
    alarm, cut, peak, *sums = saved
    before, during = saved_array(sums, 2, _SUMS)
    require(before[0] >= max(before[2:].max(), 1) and before[2:].min() >= 0, "an alarm")
    return _Span(
        saved_count(alarm), saved_count(cut, 0, len(_CUTS) - 1), float(peak), before, during
    )
