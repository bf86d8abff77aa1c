"""Which driver plays a learner."""

import numpy as np

from banditlab.capabilities import PlaysLive, offers
from banditlab.geometry.queries import listing
from banditlab.geometry.scaling import as_catalog
from banditlab.model.environment import DecisionSet
from banditlab.model.protocols import Learner
from banditlab.online.batch_driver import BatchDriver
from banditlab.online.current_setting import CurrentSetting
from banditlab.online.items import Items
from banditlab.online.live_driver import LiveDriver
from banditlab.online.plan_driver import PlanDriver
from banditlab.online.scaled_set import ScaledSet
from banditlab.online.terms import AgentTerms
from banditlab.rules import BatchLearner
from banditlab.rules.live import LiveBatches


def new_driver(
    learner: Learner, source: DecisionSet, terms: AgentTerms, generators: list[np.random.Generator]
) -> PlanDriver | LiveDriver:
    """Start a learner: on its live policy if it has one, and else on its plans."""
    if not plays_live(learner):
        return PlanDriver(learner, ScaledSet(source), terms, generators)
    setting = CurrentSetting(learner, choices_of(source, learner), terms, generators[0])
    return live_driver(setting, generators)


def live_driver(setting: CurrentSetting, generators: list[np.random.Generator]) -> LiveDriver:
    """Return the driver for the kind of policy that was started."""
    kind = BatchDriver if isinstance(setting.policy, LiveBatches) else LiveDriver
    return kind(setting, generators)


def plays_live(learner: object) -> bool:
    """Tell whether a learner has a live policy, and not just one that a new `start` overrules."""
    kinds = type(learner).__mro__
    plain, live = (
        next((k for k in kinds if n in vars(k)), object) for n in ("start", "start_live")
    )
    agree = plain.__module__ == live.__module__ or kinds.index(live) < kinds.index(plain)
    return agree and offers(learner, PlaysLive)


def choices_of(decision_set: DecisionSet, learner: object = None) -> Items | DecisionSet:
    """Return a set's items or its vertices, or the set itself if it has no list."""
    if catalog := as_catalog(decision_set):
        if isinstance(learner, BatchLearner) and not (
            catalog.has_features or learner.needs_features
        ):
            return Items(catalog.features[:, :0], catalog.names)
        return Items(catalog.features, catalog.names)
    listed = listing(decision_set)
    return decision_set if isinstance(listed, str) else Items(listed, None)
