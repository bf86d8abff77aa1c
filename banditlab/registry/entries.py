"""What the registry knows about a component."""

import dataclasses
import inspect
from typing import Literal, TypeAlias, get_type_hints

import attrs
from attrs import field, frozen

from banditlab.caching import remember
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import ProblemFactory
from banditlab.model.protocols import Adversary, BasisBuilder, Learner
from banditlab.results import Displayed, Row

Kind: TypeAlias = Literal["learner", "adversary", "noise", "basis", "problem"]


@frozen
class KindInfo:
    """How one kind of component is registered and spoken of."""

    hook: str
    noun: str
    protocol: type
    method: str

    @property
    def plural(self) -> str:
        return self.hook.removeprefix("banditlab_").replace("_", " ")


KINDS: dict[Kind, KindInfo] = {
    "learner": KindInfo("banditlab_learners", "learner", Learner, "start"),
    "adversary": KindInfo("banditlab_adversaries", "adversary", Adversary, "attack"),
    "noise": KindInfo("banditlab_noise_models", "noise model", NoiseModel, "totals"),
    "basis": KindInfo("banditlab_basis_builders", "basis builder", BasisBuilder, "build"),
    "problem": KindInfo("banditlab_problems", "problem", ProblemFactory, "build"),
}


@frozen
class Option:
    """One field of a component."""

    name: str
    default: object
    required: bool
    annotation: object = field(repr=False)
    attribute: str = field(repr=False)


@frozen
class Entry:
    """A registered component, and where it came from."""

    kind: Kind
    name: str
    component: type
    package: str
    distribution: str
    version: str

    @property
    def summary(self) -> str:
        """The first line of the class's docstring."""
        return inspect.cleandoc(self.component.__doc__ or "").partition("\n")[0]

    @property
    def options(self) -> tuple[Option, ...]:
        """The fields that a spec can set."""
        return options_of(self.component)


@frozen
class Listing(Displayed):
    """The registered components, and the plugins that could not be used."""

    entries: tuple[Entry, ...]
    faults: tuple[str, ...]
    defaults: dict[Entry, dict[str, str]] = field(repr=False)
    """Each entry's options, with their defaults as a spec would give them."""

    def rows(self) -> list[Row]:
        """Return one row a component."""
        return [
            {
                "kind": entry.kind,
                "name": entry.name,
                "summary": entry.summary,
                "options": ",".join(
                    f"{key}={value}" for key, value in self.defaults[entry].items()
                ),
                "package": entry.package,
                "distribution": entry.distribution,
                "version": entry.version,
            }
            for entry in self.entries
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        pairs = zip(self.rows(), self.entries, strict=True)
        components = [{**row, "options": self.defaults[entry]} for row, entry in pairs]
        return {"components": components, "faults": list(self.faults)}


@remember
def options_of(component: type) -> tuple[Option, ...]:
    """Return the options of an attrs class or a dataclass. Other classes have none."""
    fields: list[tuple[str, str, object, object]] = []
    missing: object = attrs.NOTHING
    if attrs.has(component):
        for one in attrs.fields(component):
            default = one.default
            if isinstance(default, attrs.Factory):  # type: ignore[arg-type]
                default = None if default.takes_self else default.factory()
            if one.init:
                fields.append((one.alias, one.name, default, one.type))
    elif dataclasses.is_dataclass(component):
        missing = dataclasses.MISSING
        for each in dataclasses.fields(component):
            made = each.default_factory
            default = each.default if made is dataclasses.MISSING else made()
            if each.init:
                fields.append((each.name, each.name, default, each.type))
    try:
        hints = get_type_hints(component)
    except Exception:  # an annotation that is wrong, or exists only for the type checker
        hints = {}
    options = []
    for name, attribute, default, declared in fields:
        required = default is missing
        annotation = hints.get(attribute, declared)
        if annotation is None or isinstance(annotation, str):
            annotation = str if required or default is None else type(default)
        options.append(Option(name, None if required else default, required, annotation, attribute))
    return tuple(options)
