"""A forest of scikit-learn as plain arrays.

Its own pickles hold only for the version that wrote them; ours must outlast that.
"""

from typing import Any, NamedTuple

import numpy as np

from skrqa._typing import Array, Floats


class Forest(NamedTuple):
    """The splits of all trees, numbered through. Leaf k has the number ``~k``.

    Stored models depend on the field names.
    """

    roots: Array
    children: Array  # [split, 0] at or below the threshold, [split, 1] above it
    columns: Array
    thresholds: Array
    leaves: Array  # [leaf, output]

    @classmethod
    def of(cls, model: Any) -> "Forest":
        parts, n_splits, n_leaves = [], 0, 0
        for tree in (one.tree_ for one in model.estimators_):
            is_split = tree.children_left >= 0
            numbers = np.where(
                is_split,
                n_splits + np.cumsum(is_split) - 1,
                ~(n_leaves + np.cumsum(~is_split) - 1),
            ).astype(np.int32)
            children = np.column_stack([tree.children_left, tree.children_right])
            leaves = tree.value.reshape(len(numbers), -1)[~is_split]
            parts.append(
                cls(
                    numbers[:1],
                    numbers[children[is_split]],
                    tree.feature[is_split].astype(np.int32),
                    tree.threshold[is_split],
                    leaves.astype(np.float32),
                )
            )
            n_splits, n_leaves = n_splits + is_split.sum(), n_leaves + len(leaves)
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def predict(self, table: Array) -> Floats:
        """Average the leaves that each row reaches."""
        nodes = np.tile(self.roots, (len(table), 1))
        rows, trees = np.nonzero(nodes >= 0)
        while len(rows):
            splits = nodes[rows, trees]
            is_above = table[rows, self.columns[splits]] > self.thresholds[splits]
            nodes[rows, trees] = reached = self.children[splits, is_above.astype(int)]
            rows, trees = rows[reached >= 0], trees[reached >= 0]
        return self.leaves[~nodes].mean(axis=1, dtype=float)
