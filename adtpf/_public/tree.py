"""The checked, immutable model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NoReturn, Self

from .._formats.document import read_document, write_document
from .._records.draft import Origin, paused_collector
from .._records.errors import MissingDependencyError, ModelError, plural, quote
from .._records.model import Model, checked_model
from .._records.nodes import Node, draft_of
from .._records.rewrites import unshared, with_defaults

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._records.point import Point
    from .._records.semiring import Semiring


class Tree:
    """An attack-defense tree, in which nodes may be shared.

    It is checked when it is made, and never changes. Trees can be compared, hashed and pickled.

    Parameters
    ----------
    root
        The top node, from `attack`, `defense`, `AND`, `OR` or `INH`.

    Examples
    --------
    >>> from adtpf import INH, Tree, attack, defense
    >>> tree = Tree(INH(attack("Log in", cost=10), defense("SMS code", cost=20), name="Enter"))
    >>> tree
    <Tree 'Enter': 3 nodes, 1 attack, 1 defense>
    >>> tree.defenses, tree.values("SMS code")
    (('SMS code',), {'cost': 20})
    """

    _model: Model

    def __init__(self, root: Node) -> None:
        if not isinstance(root, Node):
            raise ModelError(
                f"a Tree is made from a step or a gate, not {quote(root)}. "
                "For a file use adtpf.load, and for a document Tree.from_dict."
            )
        with paused_collector():
            vars(self)["_model"] = checked_model(draft_of(root))

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Return the tree of a JSON document, as `to_dict` gives it.

        Examples
        --------
        >>> nodes = {"Pick lock": {"type": "attack", "values": {"cost": 5}}}
        >>> Tree.from_dict({"format": "adtpf", "version": 1, "root": "Pick lock", "nodes": nodes})
        <Tree 'Pick lock': 1 node, 1 attack, 0 defenses>
        """
        tree = cls.__new__(cls)
        with paused_collector():
            vars(tree)["_model"] = checked_model(read_document(document, Origin()))
        return tree

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document of the tree.

        Examples
        --------
        >>> import adtpf
        >>> adtpf.examples.money_theft().to_dict()["nodes"]["Phishing"]
        {'type': 'attack', 'values': {'cost': 70}}
        """
        with paused_collector():
            return write_document(self._model)

    @property
    def root(self) -> str:
        """The name of the top node."""
        return self._model.root

    @property
    def attacks(self) -> tuple[str, ...]:
        """The names of the attacker's steps."""
        return self._model.attacks

    @property
    def defenses(self) -> tuple[str, ...]:
        """The names of the defender's steps."""
        return self._model.defenses

    @property
    def shared(self) -> tuple[str, ...]:
        """The names of the nodes that have several parents."""
        return self._model.shared

    @property
    def attributes(self) -> tuple[str, ...]:
        """The attributes that any step has."""
        return self._model.attributes

    def values(self, step: str) -> dict[str, Any]:
        """Return the values of a step, or of a gate that has some, by attribute."""
        node = self._model.number(step)
        if node is None or not self._model.values[node]:
            node = self._model.step(step)
        return dict(self._model.values[node] or {})

    def with_values(self, values: Any = None, /, **attributes: Mapping[str, Any]) -> Tree:
        """Return a tree in which these values replace the model's own.

        Parameters
        ----------
        values
            ``{step: {attribute: value}}``, ``{step: cost}``, a pandas DataFrame, or the path or
            file object of a CSV, TSV or XLSX table.
        **attributes
            For one attribute, ``{step: value}``.

        Examples
        --------
        >>> import adtpf
        >>> tree = adtpf.examples.money_theft().with_values(time={"Phishing": 3})
        >>> tree.with_values({"Phishing": {"cost": 40}}).values("Phishing")
        {'cost': 40, 'time': 3}
        """
        from .._tables.values import with_values

        return tree_of(with_values(self._model, values, attributes))

    def with_defaults(self, **values: Any) -> Tree:
        """Return a tree in which every step that lacks one of these values has it.

        Examples
        --------
        >>> import adtpf
        >>> adtpf.examples.money_theft().with_defaults(cost=1, time=1).values("Phishing")
        {'cost': 70, 'time': 1}
        """
        return tree_of(with_defaults(self._model, values))

    def with_controls(self, table: Any, bypass: bool = False) -> Tree:
        """Return a tree in which each protected node X is INH(X, OR(its controls)).

        Parameters
        ----------
        table
            The columns ``control``, ``protects``, and any values such as ``cost`` and ``bypass
            cost``: as a file, a DataFrame, or ``{control: {column: value}}``. Or else an ATT&CK
            bundle, or a file of the Mappings Explorer.
        bypass
            Give the attacker a step to get past each control at each node.

        Examples
        --------
        >>> import adtpf
        >>> training = {"Training": {"protects": "Phishing; Guess*", "cost": 15}}
        >>> "Training" in adtpf.examples.money_theft().with_controls(training).defenses
        True
        """
        from .._formats.attck import mitigations
        from .._tables.cells import Reading
        from .._tables.controls import read_controls
        from .._tables.guarding import guarded

        controls = read_controls(self._model, table, Reading(), mitigations)
        return tree_of(guarded(self._model, controls, bypass))

    def unshared(self) -> Tree:
        """Return the tree in which each occurrence of a shared node is a node of its own.

        The copies are named ``"Phishing #2"`` and so on. It is refused past 2,000,000 nodes.

        Examples
        --------
        >>> import adtpf
        >>> tree = adtpf.examples.money_theft()
        >>> tree.shared, tree.unshared().shared
        (('Phishing',), ())
        """
        return tree_of(unshared(self._model))

    def plot(
        self,
        point: Point | None = None,
        fronts: bool = False,
        *,
        ax: Axes | None = None,
        depth: int | None = None,
        attacker: str | Semiring = "cost",
        defender: str | Semiring = "cost",
    ) -> Axes:
        """Draw the tree with matplotlib, and return the axes.

        A model too large to draw whole is shown as one attack, step by step: that of the point, or
        else the best with nothing bought. Give a `depth` to see its top levels instead.

        Parameters
        ----------
        point
            Highlight its defenses and the attacker's path.
        fronts
            Write each node's front beside it.
        ax
            The axes to draw on. By default, a new figure of the right size.
        depth
            Fold the nodes below this depth. By default, as few as keep the picture readable.
        attacker, defender
            The semirings whose values and fronts are shown.

        Examples
        --------
        >>> import adtpf
        >>> tree = adtpf.examples.money_theft()
        >>> ax = tree.plot(adtpf.pareto_front(tree).at(budget=25))
        """
        from .._pictures.tree_plot import plot_tree
        from .._studies.attacks import first_attack
        from .._studies.parts import NodeResults

        solved = NodeResults(self._model, attacker, defender) if fronts else None
        return plot_tree(
            self._model,
            point,
            solved,
            ax,
            depth,
            attacker,
            defender,
            first_attack=lambda: first_attack(self._model, attacker),
        )

    def _repr_png_(self) -> tuple[bytes, dict[str, int]] | None:
        try:
            from .._pictures.tree_plot import tree_png

            return tree_png(self._model)
        except MissingDependencyError:
            return None

    def __len__(self) -> int:
        return self._model.size

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        return self._model.means_the_same(other._model)

    def __hash__(self) -> int:
        return hash((self.root, self._model.types))

    def __reduce__(self) -> tuple[Any, ...]:
        # The document is a released format, so a pickle opens in every later release.
        return type(self).from_dict, (self.to_dict(),)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Tree never changes. Use with_values for one with other values.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        sizes = (
            (len(self), "node"),
            (len(self._model.steps[0]), "attack"),
            (len(self._model.steps[1]), "defense"),
        )
        return f"<Tree {quote(self.root)}: {', '.join(plural(*size) for size in sizes)}>"


def tree_of(model: Model) -> Tree:
    tree = Tree.__new__(Tree)
    vars(tree)["_model"] = model
    return tree


def model_of(tree: object) -> Model:
    if not isinstance(tree, Tree):
        raise ModelError(
            f"expected a Tree, not {quote(tree)}. Make one with Tree(...) or adtpf.load(...)."
        )
    return tree._model
