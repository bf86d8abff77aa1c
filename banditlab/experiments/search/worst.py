"""The search over adversaries, their variants and their starts."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import cycle

from attrs import evolve

from banditlab.capabilities import OffersVariants, Survey, offers
from banditlab.engine.delay import Delayed
from banditlab.engine.pruning import Pruning
from banditlab.engine.scenario import Scenario
from banditlab.errors import BanditlabError, InputError
from banditlab.experiments.experiment import Experiment
from banditlab.experiments.search.goals import Goal
from banditlab.experiments.search.race import Candidate, Race
from banditlab.experiments.search.recall import Recall
from banditlab.experiments.search.starts import likely_starts, neighbours, survey_of
from banditlab.experiments.setup import usable
from banditlab.limits import MAX_SEED, MAX_SEEDS
from banditlab.model.plugin_errors import call
from banditlab.model.protocols import Adversary
from banditlab.registry.entries import options_of
from banditlab.text import real_number

RUNS_A_SEARCH = 750
"""About so many, at an effort of 1."""

_OWN_SEEDS = MAX_SEED + MAX_SEEDS  # no experiment reports on seeds from here up
_MOST_VARIANTS = 200


def read_effort(value: object) -> float:
    """Return an effort, or refuse it."""
    effort = real_number(value, "The effort")
    if not 0.1 <= effort <= 100:
        raise InputError(f"The effort must be from 0.1 to 100, not {value}.")
    return effort


class Search:
    """Looks for attacks on one learner, on seeds that no report uses."""

    def __init__(self, experiment: Experiment, scenario: Scenario, effort: float) -> None:
        self._experiment, self._scenario, self._effort = experiment, scenario, effort
        self._first_seed = _OWN_SEEDS + experiment.seeds.start
        self._survey = survey_of(scenario, self._first_seed)
        registry = experiment.registry
        names = usable("adversary", registry)[0]
        self.zoo = [Candidate(name, registry.adversary(name)) for name in names]
        self._races: list[Race] = []
        self._crashes: dict[str, str] = {}
        self._recall = Recall()

    @property
    def tried(self) -> int:
        """The number of different attacks that were played."""
        return len({candidate for race in self._races for candidate in race.ranked()})

    @property
    def crashes(self) -> list[str]:
        """A sentence for each adversary that is at fault, or that met a learner which is."""
        found = dict(self._crashes)
        for race in self._races:
            for candidate in filter(race.errors.__contains__, race.scores):
                if not isinstance(error := race.errors[candidate], InputError):
                    found.setdefault(candidate.spec.partition(":")[0], str(error))
        return [f"The search had to leave out some of {name}: {why}" for name, why in found.items()]

    def times(self, count: float) -> int:
        """Return a count of seeds or candidates, in step with the effort."""
        return math.ceil(count * self._effort)

    def race(self, budget: float, goal: Goal) -> Race:
        """Return an empty race under a budget."""
        scenario = self._scenario.under(budget=budget)
        runner = self._experiment.runner
        self._races.append(Race(runner, scenario, self._first_seed, goal, self.pruning))
        return self._races[-1]

    def pruning(self, goal: Goal, bar: float) -> Pruning:
        """Return the rule that stops this learner's runs when they cannot reach a score."""
        return Pruning(self._survey.plans, partial(goal.hopeless, bar), self._recall)

    def kinds(self, budget: float) -> list[Candidate]:
        """Return the zoo and its variants."""
        survey = evolve(self._survey, budget=budget)
        variants = [each for member in self.zoo for each in self._variants(member, survey)]
        return list(dict.fromkeys([*self.zoo, *variants]))

    def explore(self, race: Race, known: Sequence[Candidate] = ()) -> list[Candidate]:
        """Return the best attacks under a race's budget, best first.

        Every kind at every start would take too long. So each kind tries a few starts, all kinds
        try the best of those, and the best kinds try all. The leaders then try their neighbours.
        """
        survey = evolve(self._survey, budget=race.scenario.budget)
        starts, kinds = likely_starts(survey, self.times(6)), self.kinds(survey.budget)
        race.play([*self.zoo, *known], 1)  # these set a bar, below which runs are stopped early
        race.play(kinds, 1)
        movable = [kind for kind in kinds if kind not in race.errors and _can_move(kind)]

        def look(kinds: Iterable[Candidate], starts: Iterable[int]) -> None:
            race.play((evolve(kind, start=start) for start in starts for kind in kinds), 1)

        # A stride that is prime to the number of starts gives each kind starts far apart.
        stride = next(n for n in (7, 11, 13, 1) if math.gcd(n, len(starts)) == 1)
        turns = cycle(starts[n * stride % len(starts)] for n in range(len(starts)))
        tries = range(self.times(2))
        race.play([evolve(kind, start=next(turns)) for kind in movable for _ in tries], 1)
        late = dict.fromkeys(each.start for each in race.ranked() if each.start > 1)
        look(movable, list(late)[: self.times(3)])
        best_kinds = dict.fromkeys(evolve(c, start=1) for c in race.ranked() if _can_move(c))
        look(list(best_kinds)[: self.times(4)], starts)

        for turn in range(1 + self.times(1)):
            by_spec = {each.spec: each for each in reversed(race.leaders(self.times(8), 3))}
            leaders = sorted(by_spec.values(), key=race.mean, reverse=True)[: self.times(4)]
            survey = evolve(survey, leaders=tuple(each.adversary for each in leaders))
            if turn == self.times(1):  # the zoo may build on the leaders, as in two phases
                built = [each for member in self.zoo for each in self._variants(member, survey)]
                race.challenge(built, leaders)
            for leader in leaders:
                near = [evolve(v, start=leader.start) for v in self._variants(leader, survey)]
                if _can_move(leader):
                    near += [
                        evolve(leader, start=s) for s in neighbours(survey.starts, leader.start)
                    ]
                race.play(near, 1)
        race.leaders(1 + self.times(7), 2 + self.times(4))
        return race.leaders(1 + self.times(3), 4 + self.times(12))

    def _variants(self, candidate: Candidate, survey: Survey) -> list[Candidate]:
        base, registry = candidate.base, self._experiment.registry
        if not offers(base, OffersVariants):
            return []

        def listed() -> list[Adversary]:
            pairs = zip(range(_MOST_VARIANTS), base.variants(survey), strict=False)
            # Made again from its spec, so that the spec replays it.
            return [registry.adversary(registry.spec(variant)) for _, variant in pairs]

        try:
            return [Candidate(registry.spec(variant), variant) for variant in call(base, listed)]
        except BanditlabError as error:
            self._crashes.setdefault(candidate.spec.partition(":")[0], str(error))
            return []


def _can_move(candidate: Candidate) -> bool:
    """Tell whether the search may choose the start, which an adversary may keep to itself."""
    own = [option.name for option in options_of(type(candidate.base))]
    return not isinstance(candidate.base, Delayed) and "start" not in own
