"""Rebuilding an agent from its file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from banditlab.compat.new_options import upgraded
from banditlab.compat.saved_agents import in_present_layout, with_present_rule
from banditlab.errors import InputError, PluginError
from banditlab.geometry import Catalog, Frame
from banditlab.model.environment import DecisionSet
from banditlab.model.protocols import Learner
from banditlab.online.agent_state import AgentState
from banditlab.online.calibration import Calibration
from banditlab.online.current_setting import CurrentSetting
from banditlab.online.drivers import choices_of, live_driver, plays_live
from banditlab.online.fields import require, saved_array
from banditlab.online.items import Items
from banditlab.online.live_driver import LiveDriver
from banditlab.online.open_decisions import OpenDecisions
from banditlab.online.plan_driver import PlanDriver
from banditlab.online.saved_sets import saved_items, saved_set
from banditlab.online.saving import File, name_of, read_agent
from banditlab.online.scaled_set import ScaledSet
from banditlab.online.terms import AgentTerms
from banditlab.registry import Registry
from banditlab.registry.specs import parse_spec

DAMAGE = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def load_state(
    file: File, learner: Learner | None, decision_set: DecisionSet | None, registry: Registry
) -> AgentState:
    """Return a saved agent's state, or an `InputError` whatever the file holds."""
    try:
        version, state = read_agent(file)
        return _state(in_present_layout(state, version), version, learner, decision_set, registry)
    except InputError:
        raise
    except (*DAMAGE, PluginError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{name_of(file)} is damaged: {cause}.") from error


def _state(
    state: Mapping[str, Any],
    version: int,
    learner: Learner | None,
    given: DecisionSet | None,
    registry: Registry,
) -> AgentState:
    require(isinstance(state["learner"], str), "the learner")
    if learner is None:
        learner = registry.learner(state["learner"])
    else:
        require_same_learner(state["learner"], learner, registry)
    terms, described = AgentTerms.read(state["terms"]), state["decision_set"]
    generators = np.random.default_rng(0).spawn(2)
    driver: PlanDriver | LiveDriver
    if "live" in state:
        if not plays_live(learner):
            raise InputError(f"The agent was saved with a live policy, which {learner} lacks.")
        saved = state["live"]
        source = None if described["kind"] == "catalog" else saved_set(described, given)
        choices = saved_items(described, given) if source is None else choices_of(source)
        frame = saved_frame(saved["frame"])
        size = choices.features.shape[1] if isinstance(choices, Items) else choices.dim
        require(size == len(frame.origin), "the number of features")
        calibration = Calibration(frame.dim, terms.noise)
        calibration.restore(saved["calibration"])
        setting = CurrentSetting(learner, choices, terms, generators[0], (frame, calibration))
        driver = live_driver(setting, generators)
    else:
        saved, source = state["plans"], saved_set(described, given)
        require(1e-150 < saved["factor"] < 1e150, "the factor")
        driver = PlanDriver(learner, ScaledSet(source, saved["factor"]), terms, generators)
    state = with_present_rule(state, version, driver)
    decisions = OpenDecisions(terms)
    decisions.restore(state["open"], driver.ticket_width)
    if isinstance(driver, LiveDriver):
        driver.restore(state["live"])
    else:
        driver.restore(state["plans"], decisions)
    for generator, bits in zip(generators, state["generators"], strict=True):
        generator.bit_generator.state = bits
    loaded = AgentState(learner, source, terms, driver, decisions)
    if isinstance(given, Catalog):  # for a file that has no names of its own
        loaded.feature_names = given.feature_names
    loaded.restore(state["service"])
    return loaded


def require_same_learner(saved: str, learner: Learner, registry: Registry) -> None:
    """Refuse another learner, or other options. One that has come since must have its default."""
    given = registry.spec(learner, defaults=True)
    name, options = parse_spec(upgraded(saved, "learner", registry))
    other, others = parse_spec(given)
    _, changed = parse_spec(registry.spec(learner))
    differs = any(others.get(key, value) != value for key, value in options.items())
    if name != other or differs or not changed.keys() <= options.keys():
        raise InputError(f"The agent was saved with the learner {saved}, not {given}.")


def saved_frame(state: Mapping[str, Any]) -> Frame:
    """Return the frame that `attrs.asdict` described."""
    origin = saved_array(state["origin"], None)
    to_local = saved_array(state["to_local"], len(origin), None)
    size, dim = to_local.shape
    require(dim or not size, "the frame")
    return Frame(
        origin,
        to_local,
        saved_array(state["to_global"], dim, size),
        saved_array(state["normals"], size - dim, size),
        float(state["resolution"]),
    )
