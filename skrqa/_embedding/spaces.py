"""Put stacks of signals into the space in which their states are compared."""

from typing import NamedTuple

import numpy as np

from skrqa._embedding.scores import binary_exponent, standardized
from skrqa._engine.states import Space, Stack, States
from skrqa._typing import Floats

# Beyond this power of two, squared differences would overflow or vanish.
_SAFE_EXPONENT = 300


class Embedding(NamedTuple):
    """How signals become states, and how far apart two states are."""

    dimension: int
    delay: int
    metric: str
    standardize: bool

    @property
    def span(self) -> int:
        return (self.dimension - 1) * self.delay

    def space(self, *stacks: Floats, n_states: int | None = None) -> Space:
        """Compare one stack with itself, or the first of two with the second."""
        unit = np.ones(len(stacks[0]))
        if self.standardize and len(stacks) == 1 and stacks[0].shape[1] == 1:
            # Dividing distances rather than samples keeps equal distances equal.
            unit = standardized(stacks[0])[1].ravel()
        elif self.standardize:
            stacks = tuple(standardized(stack)[0] for stack in stacks)

        exponent = np.max([binary_exponent(stack, (1, 2)) for stack in stacks], axis=0)
        shift = np.clip(exponent, -_SAFE_EXPONENT, _SAFE_EXPONENT) - exponent
        if shift.any():
            stacks = tuple(np.ldexp(stack, shift) for stack in stacks)
            unit = np.ldexp(unit, shift.ravel())

        stop = None if n_states is None else (n_states + self.span) * (n_states > 0)
        delay = self.delay if self.dimension > 1 else 1
        states = [
            States(Stack(one[..., :stop]), self.dimension, delay) for one in stacks
        ]
        return Space(states[0], states[-1], self.metric, unit)
