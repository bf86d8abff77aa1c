"""Drawing the uncorrupted rewards."""

import numpy as np

from banditlab.arrays import Counts, Vector
from banditlab.capabilities import AdditiveNoise, offers
from banditlab.model.environment import NoiseModel
from banditlab.model.plugin_errors import call, fault
from banditlab.noise import BernoulliNoise

_LONGEST_TAPE = 2**16
_ONCE = np.ones(1, dtype=np.int64)


class Rewards:
    """One run's noise. Single rounds and stretches read one tape, so they see the same draws."""

    def __init__(self, noise: NoiseModel, rng: np.random.Generator) -> None:
        self._noise = noise
        self._rng = rng
        self._additive = noise if offers(noise, AdditiveNoise) else None
        self.binary = isinstance(noise, BernoulliNoise)
        self.taped = self.binary or self._additive is not None
        self._tape: Vector = np.zeros(0)
        self._read = 0

    def totals(self, means: Vector, counts: Counts) -> Vector:
        """Return the summed rewards of a block."""
        totals = call(self._noise, self._noise.totals, means, counts, self._rng)
        return self._checked(totals, len(means))

    def one(self, mean: float) -> float:
        """Return the reward of one round."""
        if not self.taped:
            return float(self.totals(np.array([mean]), _ONCE)[0])
        draw = float(self.ahead(1)[0])
        self._read += 1
        if self.binary:
            return 1.0 if draw < mean else -1.0
        return mean + draw

    def ahead(self, most: int) -> Vector:
        """Return, without using them up, the draws of between one and `most` coming rounds."""
        if self._read == len(self._tape):
            length = min(max(2 * len(self._tape), 256), _LONGEST_TAPE)
            if self._additive is None:
                self._tape = self._rng.uniform(-1, 1, length)
            else:
                draws = call(self._noise, self._additive.draws, length, self._rng)
                self._tape = self._checked(draws, length)
            self._read = 0
        return self._tape[self._read : self._read + most]

    def skip(self, count: int) -> None:
        """Mark that many draws as used."""
        self._read += count

    def _checked(self, values: Vector, length: int) -> Vector:
        numbers = call(self._noise, np.ascontiguousarray, values, np.float64)
        if numbers.shape != (length,) or not np.isfinite(numbers).all():
            raise fault(self._noise, f"did not return {length} finite numbers, as was asked.")
        return numbers
