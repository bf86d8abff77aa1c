"""The terms of play, each declared once.

A field here becomes a keyword of the API, a flag, a key of study files, a part of a stored run's
settings and a key of the JSON. This module loads no NumPy, since `--help` reads it.
"""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, Literal, TypeAlias, TypedDict, TypeVar, cast, get_args

from banditlab.errors import InputError
from banditlab.limits import MAX_HORIZON, MAX_POINTS
from banditlab.text import exact, real_number, suggest, whole_number

F = TypeVar("F", bound=Callable[..., object])

Threat: TypeAlias = Literal["weak", "strong", "fakes", "bots"]
Engine: TypeAlias = Literal["blocks", "rounds"]

WHOLE_THREATS: tuple[Threat, ...] = ("fakes", "bots")
"""Those that replace whole ratings, and whose budget is a count."""

DEFAULT_HORIZON = 10**6
_LARGEST_SHIFT = 1e6
_LINKS = ("identity", "logistic")
_THREATS = (
    "What the adversary pays for. weak: it acts before the learner's random choice, and pays its "
    "largest change to any reward. strong: it acts after, and pays only for the action played. "
    "fakes: 1 for each fake rating. bots: 1 for each visit by a bot, whatever that is shown."
)


@dataclass(frozen=True)
class Term:
    """What is known of a keyword beside its type."""

    default: Any
    help: str
    read: Callable[[Any], Any] = lambda value: value
    """Turns what a user gave, as text or as a value, into the value; or refuses it."""
    metavar: str = ""
    """Empty for a switch."""
    study_key: str = ""


def read_horizon(value: object) -> int:
    """Return a horizon as an exact integer, or refuse it."""
    return whole_number(value, "The horizon", 1, MAX_HORIZON)


def _budget(value: object) -> float:
    budget = real_number(value, "The budget")
    if budget < 0:
        raise InputError(f"The budget must be 0 or more, not {value}.")
    return budget + 0.0


def _max_shift(value: object) -> float:
    shift = real_number(value, "The largest shift")
    if not 0 < shift <= _LARGEST_SHIFT:
        raise InputError(f"The largest shift must be above 0 and at most 1e6, not {value}.")
    return shift


def _offer(value: object) -> int | None:
    return None if value is None else whole_number(value, "The size of an offer", 1, MAX_POINTS)


def _delay(value: object) -> int:
    return whole_number(value, "The delay", 0, MAX_HORIZON)


def _misspecify(value: object) -> float:
    size = real_number(value, "The misspecification")
    if not 0 <= size <= 1:
        raise InputError(f"The misspecification must be from 0 to 1, not {value}.")
    return size + 0.0


def link_scale(link: object) -> float | None:
    """Return the S of `logistic:scale=S`, or None for the identity."""
    name, _, option = str(link).replace(" ", "").partition(":")
    if name not in _LINKS:
        raise InputError(f'There is no link called "{name}". {suggest(name, _LINKS)}')
    if option and not (name == "logistic" and option.startswith("scale=")):
        raise InputError(f'"{link}" is no link. The only option is as in logistic:scale=5.')
    scale = real_number(option.removeprefix("scale=") or 1, "The link's scale")
    if not 1e-3 <= scale <= 1e3:
        raise InputError(f"The link's scale must be from 0.001 to 1,000, not {scale:g}.")
    return scale if name == "logistic" else None


def _link(value: object) -> str:
    scale = link_scale(value)
    return "identity" if scale is None else "logistic" + f":scale={exact(scale)}" * (scale != 1)


def _switch(value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"Give true or false, not {value}.")
    return bool(value)


def _choice(name: str, choices: object, text: str) -> Term:
    """Declare a term that is one of a `Literal`'s words, by default the first."""
    words = get_args(choices)

    def read(value: object) -> object:
        if value not in words:
            raise InputError(f'There is no {name} called "{value}". {suggest(str(value), words)}')
        return value

    return Term(words[0], text, read, "|".join(words), f"{name}s")


class Rules(TypedDict, total=False):
    """The terms apart from the budget, which `breakdown` varies."""

    horizon: Annotated[
        float,
        Term(DEFAULT_HORIZON, "The number of rounds in a run.", read_horizon, "T", "horizons"),
    ]
    threat: Annotated[
        Threat,
        _choice("threat", Threat, _THREATS),
    ]
    max_shift: Annotated[
        float,
        Term(
            1.0,
            "The most that a weak or strong adversary can change one reward.",
            _max_shift,
            "S",
            "max_shifts",
        ),
    ]
    offer: Annotated[
        int | None,
        Term(
            None,
            "In each round, let the learner choose among only K random actions.",
            _offer,
            "K",
            "offers",
        ),
    ]
    redraw: Annotated[
        bool,
        Term(False, "Draw a new instance of the problem for each seed.", _switch, "", "redraw"),
    ]
    delay: Annotated[float, Term(0, "Rewards arrive D rounds late.", _delay, "D", "delays")]
    misspecify: Annotated[
        float,
        Term(
            0.0,
            "Move each action's mean reward off the linear model, by up to E.",
            _misspecify,
            "E",
            "misspecify",
        ),
    ]
    link: Annotated[
        str,
        Term(
            "identity",
            "With logistic, a reward is a click or none. logistic:scale=5 is steeper.",
            _link,
            "identity|logistic",
            "links",
        ),
    ]
    engine: Annotated[
        Engine,
        _choice("engine", Engine, "Simulate many rounds at once or, far slower, one by one."),
    ]


class Terms(Rules, total=False):
    """All that decides a run, apart from its problem, its players and its seed."""

    budget: Annotated[
        float,
        Term(
            1e4,
            "The most that the adversary may spend in a run. The learner is not told.",
            _budget,
            "C",
            "budgets",
        ),
    ]


def declared(keywords: Any) -> dict[str, Term]:
    """Return the keywords of one of these typed dictionaries."""
    return {name: hint.__metadata__[0] for name, hint in keywords.__annotations__.items()}


TERMS = declared(Terms)


def read_terms(given: Mapping[str, object]) -> Terms:
    """Return every term, checked, with its default where it was not given."""
    return cast(Terms, {n: term.read(given.get(n, term.default)) for n, term in TERMS.items()})


def takes(keywords: Any) -> Callable[[F], F]:
    """Spell out a function's `**keywords` in its signature and docstring, and refuse any others."""
    terms = declared(keywords)

    def decorate(function: F) -> F:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=term.default,
                annotation=keywords.__annotations__[name].__origin__,
            )
            for name, term in terms.items()
        ]
        names = {parameter.name for parameter in (*own, *added)}

        @wraps(function)
        def checked(*args: object, **kwargs: object) -> object:
            for name in kwargs.keys() - names:
                raise TypeError(f"{function.__name__}() has no {name}=. {suggest(name, names)}")
            return function(*args, **kwargs)

        lines = "\n".join(f"{name}: {term.help}" for name, term in terms.items())
        checked.__doc__ = f"{inspect.getdoc(function)}\n\nKeywords:\n{textwrap.indent(lines, '  ')}"
        vars(checked)["__signature__"] = signature.replace(parameters=[*own, *added])
        return cast(F, checked)

    return decorate
