"""From a component to its spec."""

from collections.abc import Sequence

from banditlab.engine.delay import Delayed, undelayed
from banditlab.registry.entries import KINDS, Entry, Kind, Option, options_of
from banditlab.registry.specs import format_spec, format_value, members_of


def entry_of(component: object, entries: Sequence[Entry]) -> Entry | None:
    """Return the entry of a component's class, if it has one."""
    kind = type(undelayed(component))
    return next((entry for entry in entries if entry.component is kind), None)


def kind_held(option: Option, entries: Sequence[Entry]) -> Kind | None:
    """Return the kind of component that an option holds, if its value is a spec."""
    kinds = {info.protocol: kind for kind, info in KINDS.items()}
    kinds |= {entry.component: entry.kind for entry in entries}
    return next((kinds[m] for m in members_of(option.annotation) if m in kinds), None)


def describe(
    component: object, entries: Sequence[Entry], defaults: bool
) -> tuple[str, dict[str, str]]:
    """Return a component's name, and the text of all its options or of those that were changed."""
    if isinstance(component, Delayed):
        name, texts = describe(component.adversary, entries, defaults)
        if component.start > 1 or component.stop is None:
            texts["start"] = format_value(component.start)
        if component.stop is not None:
            texts["stop"] = format_value(component.stop)
        return name, texts
    entry, texts = entry_of(component, entries), {}
    for option in options_of(type(component)):
        text = write_value(option, getattr(component, option.attribute), entries, defaults)
        if (
            defaults
            or option.required
            or text != write_value(option, option.default, entries, False)
        ):
            texts[option.name] = text
    return entry.name if entry else type(component).__name__, texts


def write_value(option: Option, value: object, entries: Sequence[Entry], defaults: bool) -> str:
    """Return the text of one option's value."""
    if entry_of(value, entries):
        return format_spec(*describe(value, entries, defaults))
    if value is None and kind_held(option, entries):
        return ""  # "none" may be a component's name
    # The default repr holds an address, which differs from one process to the next.
    if type(value).__repr__ is object.__repr__:
        return type(value).__name__
    return getattr(value, "__name__", None) or format_value(value)
