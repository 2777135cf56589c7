"""What every threshold rule can do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

from skrqa._embedding.choice import EmbeddingSettings
from skrqa._engine.distances import Pairs
from skrqa._engine.given_matrix import GivenMatrix
from skrqa._engine.neighborhoods import Neighborhood
from skrqa._engine.states import Space
from skrqa._input.options import is_sequence, refuse
from skrqa._parallel.runner import Runner
from skrqa._typing import Floats

# Enough pairs to foresee the size of a plot within a few per cent.
_PREVIEW_PAIRS = 200_000


class Comparison(NamedTuple):
    """Where tools differ in applying a threshold."""

    is_strict: bool = False  # states recur at d < epsilon rather than d <= epsilon
    rate_by_index: bool = False  # a rate is an index into the sorted distances
    scale_has_main_diagonal: bool = False  # its zeros count in a relative radius


INCLUSIVE = Comparison()


@dataclass(frozen=True)
class ThresholdRule(ABC):
    """One or more values of the ``option``, and whether they came as a sequence."""

    option: ClassVar[str]

    values: tuple[Any, ...]
    is_sequence: bool = False

    @classmethod
    def checked(cls, value: Any) -> Self:
        values = list(value) if is_sequence(value) else [value]
        if not values:
            refuse(cls.option, value, "a number or a sequence of at least one number")
        return cls(tuple(map(cls._check_value, values)), is_sequence(value))

    @classmethod
    @abstractmethod
    def _check_value(cls, value: Any) -> float: ...

    @abstractmethod
    def neighborhoods(
        self,
        space: Space,
        band: int,
        runner: Runner,
        comparison: Comparison = INCLUSIVE,
    ) -> Iterator[tuple[Neighborhood, Floats]]:
        """Yield the neighbourhood for each value, with each signal's radius."""

    @abstractmethod
    def neighborhoods_in(
        self, matrix: GivenMatrix, band: int, comparison: Comparison
    ) -> Iterator[tuple[Neighborhood, float]]:
        """Yield the same for a given matrix of distances."""

    @abstractmethod
    def expected_rate(self, pairs: Pairs) -> float:
        """Foresee quickly which share of one signal's pairs the first value admits."""

    @property
    def compares_labels(self) -> bool:
        """Whether only equal states recur, so that magnitudes mean nothing."""
        return False

    def suited(self, embedding: EmbeddingSettings) -> EmbeddingSettings:
        return embedding.for_labels() if self.compares_labels else embedding

    @property
    def given(self) -> Any:
        """The value of the ``option`` that asks for this rule."""
        return list(self.values) if self.is_sequence else self.values[0]

    def single(self) -> Self:
        if len(self.values) > 1:
            refuse(self.option, list(self.values), "one number here")
        return replace(self, is_sequence=False)


def preview(pairs: Pairs) -> Floats:
    """Give an even sample of one signal's distances."""
    return pairs.space.distance(pairs.sample(int(min(_PREVIEW_PAIRS, pairs.size[0]))))
