"""What a user may say about a catalogue, read from flags, a study file or keywords alike."""

from collections.abc import Iterable
from decimal import Decimal

from attrs import field, frozen
from attrs.converters import optional

from banditlab.errors import InputError
from banditlab.files.cells.formats import TableSource
from banditlab.limits import MAX_MAGNITUDE, MAX_POINTS
from banditlab.text import exact, real_number, real_numbers, suggest, whole_number

_TRUTHS = ("fit", "observed")


def _features(value: object) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
    return tuple(map(str, names))


def _switch(value: object) -> bool | None:
    if value not in (None, True, False):
        raise InputError(f"matrix must be true or false, not {value!r}.")
    return True if value else None


def _top(value: object) -> int:
    return whole_number(value, "The number of top items", 2, MAX_POINTS)


def _truth(value: object) -> str:
    if value not in _TRUTHS:
        raise InputError(f'There is no truth called "{value}". {suggest(str(value), _TRUTHS)}')
    return str(value)


def _deviation(value: object) -> float:
    if (number := real_number(value, "A rating's standard deviation")) < 0:
        raise InputError(f"A rating's standard deviation cannot be negative, as {value} is.")
    return number


def _range(value: object) -> tuple[float, float]:
    what = "Each end of the reward's range"
    if isinstance(value, str | Decimal) or not isinstance(value, Iterable):
        ends = real_numbers(str(value), what)
    else:
        ends = [real_number(end, what) for end in value]
    if len(ends) != 2 or not -MAX_MAGNITUDE <= ends[0] < ends[1] <= MAX_MAGNITUDE:
        raise InputError(
            "The reward's range is the lowest rating and then the highest, such as 1,5, not "
            f"{','.join(map(exact, ends)) or 'nothing'}."
        )
    return ends[0], ends[1]


@frozen(kw_only=True, eq=False, slots=False)
class CatalogOptions:
    """The keywords of `fit_catalog`, checked."""

    reward: str | None = field(default=None, converter=optional(str))
    features: tuple[str, ...] | None = field(default=None, converter=optional(_features))
    label: str | None = field(default=None, converter=optional(str))
    item: str | None = field(default=None, converter=optional(str))
    ratings: TableSource | None = None
    trials: str | None = field(default=None, converter=optional(str))
    matrix: bool | None = field(default=None, converter=_switch)
    sheet: str | None = field(default=None, converter=optional(str))
    top: int | None = field(default=None, converter=optional(_top))
    truth: str | None = field(default=None, converter=optional(_truth))
    rating_sd: float | None = field(default=None, converter=optional(_deviation))
    reward_range: tuple[float, float] | None = field(default=None, converter=optional(_range))

    @property
    def rated(self) -> str | None:
        """What the ratings are called, if there are any. A matrix needs no --reward."""
        return "rating" if self.matrix and self.reward is None else self.reward
