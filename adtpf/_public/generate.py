"""Random models."""

from __future__ import annotations

from collections.abc import Iterable

from .._studies.generate import random_model
from .tree import Tree, tree_of


def random_tree(
    nodes: int,
    seed: int | None = None,
    sharing: float = 0.0,
    *,
    children: tuple[int, int] = (2, 4),
    conjunctions: float = 0.5,
    counters: float = 0.2,
    max_value: int = 100_000,
    attributes: Iterable[str] = ("cost",),
    root: str = "attack",
) -> Tree:
    """Return a random model with exactly this many nodes.

    Parameters
    ----------
    nodes
        Steps and gates together. A shared node counts once.
    seed
        The same seed and parameters give the same model.
    sharing
        The chance that a child, other than a gate's first, is a node that exists already.
    children
        The fewest and the most for an AND or an OR. One gate may have fewer, if the size needs it.
    conjunctions
        The chance that such a gate is an AND.
    counters
        The chance that a gate is an INH.
    max_value
        Values are whole numbers from 1 to this. Probabilities are hundredths.
    attributes
        The values that each step gets.
    root
        "attack" or "defense": whose the root is.

    Examples
    --------
    >>> tree = random_tree(100, seed=1, sharing=0.2)
    >>> len(tree), bool(tree.shared)
    (100, True)
    """
    return tree_of(
        random_model(
            nodes,
            seed,
            sharing,
            children=children,
            conjunctions=conjunctions,
            counters=counters,
            max_value=max_value,
            attributes=attributes,
            root=root,
        )
    )
