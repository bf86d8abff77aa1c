"""What `benchmark` returns."""

from functools import cached_property

from attrs import asdict, frozen

from banditlab.experiments.leaderboard.ranking import COLUMNS, Track, tracks_of
from banditlab.experiments.leaderboard.standings import Standing
from banditlab.experiments.leaderboard.suite import SEEDS, SUITE, THREATS, Suite
from banditlab.model.notes import Routine
from banditlab.results import Displayed, Row

_WORST_TRIED = Routine("An attack is the worst that the suite tries. A worse one may exist.")


@frozen(repr=False)
class BenchmarkResult(Displayed):
    """What `benchmark` found, beside the stored standings."""

    standings: tuple[Standing, ...]
    given: tuple[str, ...]
    """The learners that were asked about."""
    tuned: tuple[str, ...] = ()
    """The entries whose options were tuned for their track, on other instances."""
    _suite: Suite = SUITE
    _remarks: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"BenchmarkResult(ranking={self.ranking})"

    @cached_property
    def _tracks(self) -> tuple[Track, ...]:
        return tuple(tracks_of(self._suite, self.standings))

    @property
    def rankings(self) -> dict[str, dict[str, dict[str, float]]]:
        """Each geometric mean regret, the least first: by track, then by threat or unattacked."""
        return {
            track.name: {c: {n: track.score(n, c) for n in track.order(c)} for c in COLUMNS}
            for track in self._tracks
        }

    @property
    def places(self) -> dict[str, dict[str, float]]:
        """Each learner's mean place over the events of the first track that it entered."""
        places: dict[str, dict[str, float]] = {}
        for track in self._tracks:
            for learner in track.regrets:
                places.setdefault(learner, {c: track.mean_place(learner, c) for c in COLUMNS})
        return places

    @property
    def ranking(self) -> tuple[str, ...]:
        """The first track's learners, by all threats together; then any given that it lacks."""
        order = self._tracks[0].order(*THREATS) if self._tracks else []
        return tuple(dict.fromkeys([*order, *self.given]))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        return (*self._remarks, _WORST_TRIED)

    def rows(self) -> list[Row]:
        """Return one row for each learner, event and threat."""
        events = {event.name: event for event in self._suite.events}
        return [
            {
                **self._names(each),
                **{f"regret_{n}": getattr(each.regret, n, None) for n in ("mean", "low", "high")},
                "unattacked_regret": each.unattacked.mean if each.unattacked else None,
                "tuned": each.learner in self.tuned,
                **{n: getattr(events[each.event], n) for n in ("track", "horizon", "budget")},
            }
            for each in self.standings
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {
            "suite": self._suite.version,
            "budget": max(event.budget for event in self._suite.events),
            "seeds": SEEDS,
            "events": [asdict(event) for event in self._suite.events],
            "ranking": list(self.ranking),
            "tracks": [track.to_dict() for track in self._tracks],
            "standings": [
                {
                    **self._names(each),
                    "tuned": each.learner in self.tuned,
                    "regret": each.regret and each.regret.to_dict(),
                    "unattacked": each.unattacked and each.unattacked.to_dict(),
                }
                for each in self.standings
            ],
            "notes": [*map(str, self.notes)],
        }

    def _names(self, each: Standing) -> Row:
        names: Row = {"learner": each.learner, "given": each.learner in self.given}
        contest = {"event": each.event, "threat": each.threat}
        return {**names, **contest, "adversary": each.adversary, "error": each.error}


def tracks_in(result: BenchmarkResult) -> tuple[Track, ...]:
    """Return a result's tracks, for reports."""
    return result._tracks


def suite_in(result: BenchmarkResult) -> Suite:
    """Return the events that a result covers, for reports."""
    return result._suite
