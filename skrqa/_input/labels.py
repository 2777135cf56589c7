"""Labels of any type as numbers, equal where the labels are."""

from typing import Any

import numpy as np

from skrqa._input.tables import as_objects, is_missing
from skrqa._typing import Array, Floats

CATEGORICAL = "categorical"
Codebook = dict[Any, int]


def has_labels(metric: Any) -> bool:
    return isinstance(metric, str) and metric == CATEGORICAL


def as_labels(values: Any, name: str) -> Array:
    """Give an array of the labels themselves, with None for a masked one."""
    labels = as_objects(values)
    if np.ma.isMaskedArray(values):
        labels[np.ma.getmaskarray(values)] = None
    return labels


def as_codes(values: Any, name: str, codebook: Codebook | None = None) -> Floats:
    """Number labels as they first appear. Signals to be compared share a codebook."""
    labels, known = as_labels(values, name), {} if codebook is None else codebook
    try:
        codes = [
            np.nan
            if is_missing(one) or one != one
            else known.setdefault(one, len(known))
            for one in labels.ravel().tolist()
        ]
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must hold labels, such as text or integers; got sequences inside "
            "it. Pad shorter parts with None."
        ) from None
    return np.array(codes, float).reshape(labels.shape)


def as_labels_of(x: Any, codes: Floats) -> Array:
    """Turn the codes of ``x`` back into its labels. An array keeps its dtype."""
    labels = (x if type(x) is np.ndarray else as_labels(x, "x")).ravel()
    # A missing label has a place too, and comes back as it was given.
    own, asked = (np.nan_to_num(one, nan=-1) for one in (as_codes(labels, "x"), codes))
    known, places = np.unique(own, return_index=True)
    if not np.isin(asked, known).all():
        raise ValueError(
            "method must return only codes that it was given, since x holds labels."
        )
    return labels[places[np.searchsorted(known, asked)]]


def in_order_of_appearance(signal: Floats) -> Floats:
    """Number each channel's codes anew, so that no time scale depends on them."""
    numbered = np.full(signal.shape, np.nan)
    for codes, channel in zip(numbered, signal, strict=True):
        is_present = ~np.isnan(channel)
        _, first, which = np.unique(
            channel[is_present], return_index=True, return_inverse=True
        )
        codes[is_present] = np.argsort(np.argsort(first))[which]
    return numbered
