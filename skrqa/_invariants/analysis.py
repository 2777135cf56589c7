"""One invariant with all its settings, to be applied to any number of signals."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from skrqa._embedding.choice import EmbeddingSettings, draw_by_content
from skrqa._invariants import criteria
from skrqa._invariants.embedded_signal import EFFORT, EmbeddedSignal, InvariantSettings
from skrqa._invariants.k2.recurrence_entropy import choose_method
from skrqa._invariants.status import Diagnosis
from skrqa._parallel.batches import PlotSignals, map_stacked
from skrqa._parallel.runner import Runner
from skrqa._parallel.store import Store
from skrqa._typing import Array, Floats

# An odd number of signals votes on K2's method; each vote costs a whole estimate.
_METHOD_VOTERS = 9
# Results hold curves, so a task takes only a few signals.
_SIGNALS_PER_TASK = 4


class Analysis(NamedTuple):
    """``estimate(embedded, own)`` gives the result, whose main field is ``value``.

    With ``unshared``, a signal can choose its own embedding as the function would. It
    then does so if ``embeds_each``, and otherwise to check the shared one.
    """

    estimate: Callable[[EmbeddedSignal, Any], Any]
    own: Any
    value: str
    settings: InvariantSettings
    unshared: EmbeddingSettings | None = None
    embeds_each: bool = False
    always_delayed: bool = False

    def _own_settings(self, signal: Floats) -> InvariantSettings:
        if self.unshared is None:
            return self.settings
        chosen = self.unshared.chosen_for([signal], always_delayed=self.always_delayed)
        return self.settings._replace(embedding=chosen)

    def embed(self, signal: Floats, runner: Runner) -> EmbeddedSignal:
        settings = self._own_settings(signal) if self.embeds_each else self.settings
        return EmbeddedSignal(signal, settings, runner)

    def _suits(self, embedded: EmbeddedSignal, shared: Any) -> bool:
        """Whether the signal's own embedding leads to the same value."""
        settings = self._own_settings(embedded.signal)
        if settings == embedded.settings:
            return True
        own = self.estimate(replace(embedded, settings=settings), self.own)
        # A vague second opinion must not agree with everything.
        error = np.hypot(shared.stderr, np.fmin(own.stderr, shared.stderr))
        values = getattr(shared, self.value), getattr(own, self.value)
        allowed = max(
            criteria.SAME_VALUE_ERRORS * error, criteria.SAME_VALUE * max(values)
        )
        return bool(abs(np.subtract(*values)) <= allowed)

    def result(self, embedded: EmbeddedSignal) -> Any:
        result = self.estimate(embedded, self.own)
        if result.status != "ok" or self.embeds_each or self._suits(embedded, result):
            return result
        diagnosis = Diagnosis(is_unsuited=True)
        return replace(result, status=diagnosis.status, message=diagnosis.message)

    def record(self, embedded: EmbeddedSignal, fields: Sequence[str]) -> dict[str, Any]:
        """Keep some fields as plain values: many curves would fill the memory."""
        result = self.result(embedded)
        record = {name: np.asarray(getattr(result, name)).tolist() for name in fields}
        return record | {"has_pairs": embedded.has_pairs}

    def map(
        self, job: Callable[..., Any], inputs: Sequence[PlotSignals], runner: Runner
    ) -> list[Any]:
        """Give ``job(embedded)`` for each signal."""
        batch = partial(_apply, self, job)
        return list(
            map_stacked(
                batch, inputs, runner, effort=EFFORT, most_signals=_SIGNALS_PER_TASK
            )
        )

    def records(
        self,
        inputs: Sequence[PlotSignals],
        fields: Sequence[str],
        runner: Runner,
        store: Store,
    ) -> dict[str, Array]:
        """Give each field as an array over the signals."""
        compute = partial(self.map, partial(self.record, fields=fields), runner=runner)
        rows = store.records((self, list(fields)), inputs, compute)
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def agreed_method(
        self, signals: Sequence[Floats], runner: Runner, store: Store
    ) -> str:
        """Settle K2's ``"auto"`` for all signals, so that no column mixes methods."""
        voters = [(signal,) for signal in draw_by_content(signals, _METHOD_VOTERS)]
        compute = partial(self.map, choose_method, runner=runner)
        poll = partial(store.records, (self, "method"), compute=compute)
        majority = len(voters) // 2 + 1
        votes = poll(voters[:majority])
        if len(set(votes)) > 1 and voters[majority:]:
            votes += poll(voters[majority:])
        # Where the diagonals win in a flow, sliding has only confirmed them.
        return "sliding" if 2 * votes.count("sliding") >= len(votes) else "diagonal"


def _apply(
    analysis: Analysis, job: Callable[..., Any], stacks: PlotSignals, runner: Runner
) -> Array:
    outcomes = (job(analysis.embed(signal, runner)) for signal in stacks[0])
    return np.fromiter(outcomes, object, len(stacks[0]))


def as_column(records: dict[str, Array], field: str) -> Array:
    """Give a field for a table, where no period is 0, as no breakpoint is.

    Most measured signals have none, and most models refuse NaN.
    """
    values = records[field]
    return np.nan_to_num(values) if field == "recurrence_period" else values
