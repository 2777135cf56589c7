"""The choices that decide what counts as a line."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from skrqa._input.options import check_choice, check_integer


class Convention(NamedTuple):
    """Where tools differ."""

    strict: bool = False  # states recur at d < epsilon rather than d <= epsilon
    band_cuts_cells: bool = False  # the band leaves the rate and the vertical lines
    band_cuts_diagonals: bool = True
    open_white: bool = False  # a white line may end at the border
    rate_by_index: bool = False  # a rate is an index into the sorted distances


CONVENTIONS = {
    "crp": Convention(band_cuts_cells=True),
    "pyunicorn": Convention(strict=True, open_white=True, rate_by_index=True),
    "pyrqa": Convention(strict=True, open_white=True),
    "accrqa": Convention(band_cuts_diagonals=False),
}


class LineRules(NamedTuple):
    theiler: int
    convention: Convention = CONVENTIONS["crp"]
    min_diagonal: int = 2
    min_vertical: int = 2
    min_white: int = 1
    border_lines: str = "keep"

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
    return min(check_integer(theiler, "theiler", 0), 2**40)


def check_line_rules(options: Mapping[str, Any], *, is_cross: bool) -> LineRules:
    minima = ("min_diagonal", "min_vertical", "min_white")
    borders = ("keep", "drop", "longest")
    return LineRules(
        theiler=check_theiler(options["theiler"], is_cross=is_cross),
        convention=CONVENTIONS[
            check_choice(options["convention"], "convention", CONVENTIONS)
        ],
        border_lines=check_choice(options["border_lines"], "border_lines", borders),
        **{name: check_integer(options[name], name, 1) for name in minima},
    )
