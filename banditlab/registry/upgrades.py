"""Specs that were stored before their component gained an option."""

from banditlab.errors import InputError
from banditlab.registry.entries import Kind
from banditlab.registry.registry import Registry
from banditlab.registry.specs import format_spec, parse_spec
from banditlab.registry.writing import kind_held, write_value


def upgraded(spec: str, kind: Kind, registry: Registry) -> str:
    """Return a spec that listed all options, with the defaults of those that have come since.

    The options that it does list keep their values, so a changed default still tells two specs
    apart. The spec of a component that is not installed comes back as it is.
    """
    try:
        name, texts = parse_spec(spec)
    except InputError:
        return spec
    entry = next((e for e in registry.entries if (e.kind, e.name) == (kind, name)), None)
    if entry is None:
        return spec
    filled = {}
    for option in entry.options:
        if option.name in texts:
            held = kind_held(option, registry.entries)
            text = texts.pop(option.name)
            filled[option.name] = upgraded(text, held, registry) if held else text
        elif not option.required:
            filled[option.name] = write_value(option, option.default, registry.entries, True)
    return format_spec(name, filled | texts)
