"""The choices that decide what counts as a line."""

from __future__ import annotations

from typing import Any, NamedTuple

from skrqa._input.options import check_cap, check_choice, check_integer
from skrqa._thresholds.rule import INCLUSIVE, Comparison


class Convention(NamedTuple):
    """Where tools differ."""

    name: str
    comparison: Comparison = INCLUSIVE
    band_cuts_cells: bool = False  # the band leaves the rate and the vertical lines
    band_cuts_diagonals: bool = True
    open_white: bool = False  # a white line may end at the border


_ALL = [
    Convention("crp", band_cuts_cells=True),
    Convention(
        "pyunicorn", Comparison(is_strict=True, rate_by_index=True), open_white=True
    ),
    Convention("pyrqa", Comparison(is_strict=True), open_white=True),
    Convention("accrqa", band_cuts_diagonals=False),
]
CONVENTIONS = {convention.name: convention for convention in _ALL}


class LineRules(NamedTuple):
    theiler: int
    convention: Convention = CONVENTIONS["crp"]
    min_diagonal: int = 2
    min_vertical: int = 2
    min_white: int = 1
    border_lines: str = "keep"

    @property
    def options(self) -> dict[str, Any]:
        return self._asdict() | {"convention": self.convention.name}

    @property
    def counts_plain_pairs(self) -> bool:
        """Whether any two successive recurrences make a line, in any direction."""
        is_plain = self.border_lines == "keep" and self.band == self.diagonal_band
        return is_plain and self.min_diagonal == self.min_vertical == 2

    @property
    def band(self) -> int:
        return self.theiler * self.convention.band_cuts_cells

    @property
    def diagonal_band(self) -> int:
        return self.theiler * self.convention.band_cuts_diagonals


def check_theiler(theiler: Any, *, is_cross: bool) -> int:
    """None stands for the main diagonal alone, which a cross plot does not have."""
    if theiler is None:
        return 0 if is_cross else 1
    return check_cap(theiler, "theiler", 0)


def check_line_rules(
    theiler: int,
    min_diagonal: Any,
    min_vertical: Any,
    min_white: Any,
    border_lines: Any,
    convention: Any,
) -> LineRules:
    """Check the rules around a Theiler window that is already checked."""
    return LineRules(
        theiler,
        CONVENTIONS[check_choice(convention, "convention", CONVENTIONS)],
        check_integer(min_diagonal, "min_diagonal", 1),
        check_integer(min_vertical, "min_vertical", 1),
        check_integer(min_white, "min_white", 1),
        check_choice(border_lines, "border_lines", ("keep", "drop", "longest")),
    )
