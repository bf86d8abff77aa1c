"""SBE as a component: its options, and what it tells reports, audits and agents."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from attrs import field, frozen
from attrs.validators import in_

from banditlab import Basis, BasisBuilder, Policy, Setting
from banditlab.capabilities import Claim, Evidence
from banditlab.geometry import basis_of
from banditlab.limits import MAX_HORIZON
from banditlab.registry import default_registry
from banditlab.text import brief
from banditlab.validators import between, probability
from banditlab_sbe.algorithm import Algorithm
from banditlab_sbe.claims import claims_of
from banditlab_sbe.exploration import Probes
from banditlab_sbe.formulas import epoch_length, exploration_share, paper_zeta, practical_zeta

_EPOCHS_TO_LEARN = 5


def _builder(basis: BasisBuilder | str) -> BasisBuilder:
    return default_registry().basis(basis) if isinstance(basis, str) else basis


@frozen(kw_only=True)
class SBE:
    """Support Basis Exploration: probes an ellipsoid's axes in growing epochs.

    `constants` picks the rule for ζ, which sets the length of the epochs; `zeta` overrides it.
    """

    constants: Literal["practical", "paper"] = field(
        default="practical", validator=in_(("practical", "paper"))
    )
    zeta: float | None = field(default=None, validator=between(1e-6, 1e30))
    basis: BasisBuilder = field(factory=lambda: _builder("auto"), converter=_builder)
    delta: float = field(default=0.05, validator=probability)

    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        return _Policy(self, setting, rng)


class _Policy(Algorithm):
    def __init__(self, options: SBE, setting: Setting, rng: np.random.Generator) -> None:
        self._options, self._setting = options, setting
        basis = basis_of(setting.decision_set, options.basis)
        super().__init__(setting.decision_set, basis, self._zeta(basis, setting.horizon), rng)

    def epoch_details(self) -> dict[str, float]:
        share = exploration_share(self.gap, self.epoch)
        return {"exploration_share": share, "estimated_gap": self.gap}

    def claims(self, evidence: Evidence) -> list[Claim]:
        return claims_of(self, evidence, self._options.delta)

    def notes(self) -> list[str]:
        notes = list(self.basis.notes)
        if len(self.basis.axes) < self.decision_set.dim:
            notes.append(f"The set is flat, so SBE works in d = {len(self.basis.axes)}.")
        needed = paper_zeta(self.basis, self._setting.horizon, self._options.delta)
        if self.zeta < needed:
            notes.append(
                f"SBE's theorem does not cover ζ = {brief(self.zeta)}, the constant that sets the "
                f"epochs' lengths. It needs {brief(needed)}, which sbe:constants=paper uses."
            )
        elif self._setting.noise_scale > 1:
            notes.append("SBE's theorem does not cover noise with a scale above 1.")
        if epoch_length(self.zeta, 1, 1) >= self._setting.horizon:
            notes.insert(0, self._too_short())
        return notes

    def state(self) -> dict[str, object]:
        return {
            "epoch": self.epoch,
            "gap": self.gap,
            "best": np.asarray(self.best).tolist(),
            "zeta": self.zeta,
            "center": self.basis.center.tolist(),
            "axes": self.basis.axes.tolist(),
            "probes": self.probes.actions.tolist(),
            "probabilities": self.probes.probabilities.tolist(),
            "signs": self.probes.signs.tolist(),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        # The geometry is saved too: another machine or release may round its way to other axes.
        self.basis = Basis(state["center"], state["axes"], self.basis.ratio, self.basis.bound)
        self.probes = Probes(*(np.array(state[k]) for k in ("probes", "probabilities", "signs")))
        self.epoch, self.gap, self.zeta = state["epoch"], state["gap"], state["zeta"]
        self.best = np.array(state["best"])

    def _zeta(self, basis: Basis, horizon: int) -> float:
        options = self._options
        if options.zeta is not None:
            return options.zeta
        if options.constants == "paper":
            return paper_zeta(basis, horizon, options.delta)
        return practical_zeta(basis, horizon, options.delta, self._setting.noise_scale)

    def _too_short(self) -> str:
        start = (
            f"The horizon ends inside the first epoch, which lasts "
            f"{brief(epoch_length(self.zeta, 1, 1))} rounds, so SBE never uses an estimate."
        )
        for power in range(round(math.log10(MAX_HORIZON)) + 1):
            zeta = self._zeta(self.basis, 10**power)
            longest = [epoch_length(zeta, 2.0**-m, m + 1) for m in range(_EPOCHS_TO_LEARN)]
            if sum(longest) < 10**power:
                return f"{start} A horizon of 1e{power} lets it finish {_EPOCHS_TO_LEARN} epochs."
        if longest[0] < MAX_HORIZON:
            return f"{start} Try the longest horizon, {brief(MAX_HORIZON)}."
        return f"{start} No horizon up to {brief(MAX_HORIZON)} would do: use a smaller ζ."
