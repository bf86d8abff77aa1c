"""The notes under a report, and their order. A note is a string, and its class says its weight."""


class Caution(str):
    """A reason to doubt the figures. Reports show it as a warning."""


class Failure(Caution):
    """A sign that the figures do not answer the question at all."""


class Routine(str):
    """How things were done, which would be said whatever the outcome."""


_ORDER = (Failure, Caution, str, Routine)


def ranked(*notes: str) -> tuple[str, ...]:
    """Return each note once, the weightiest first. Those of one weight keep their order."""
    ordered = sorted(notes, key=lambda n: _ORDER.index(type(n) if type(n) in _ORDER else str))
    return tuple(dict.fromkeys(ordered))


def as_routine(note: str) -> str:
    """Return a note as routine, unless it is a caution."""
    return note if isinstance(note, Caution) else Routine(note)
