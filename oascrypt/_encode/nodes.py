"""The entropy-optimal tree as linked nodes, and its depth-first linear encoding."""

from __future__ import annotations

from dataclasses import dataclass

from .._tables.table import Table
from .matrix import Matrix, leaves_by_level, probability_matrix


@dataclass(eq=False, repr=False, slots=True)
class Node:
    """A node of a Knuth-Yao tree.

    Parameters
    ----------
    label : int or None
        For a leaf, i + 1 if it gives the table's i-th least value. A branch has None.
    left, right : Node or None
        Where a branch goes on a 0 and on a 1. That may be back up the tree.

    Examples
    --------
    >>> oascrypt.ddg.Node(label=2)
    <leaf 2>
    """

    label: int | None = None
    left: Node | None = None
    right: Node | None = None

    def __repr__(self) -> str:
        return "<branch>" if self.label is None else f"<leaf {self.label}>"


def build_tree(matrix: Matrix) -> Node:
    """The tree with a leaf at level j for each 1 in column j of a matrix.

    Leaves fill a level from the right, in increasing order of label. Where digits repeat, the last
    level links back to the level at which they begin.

    Parameters
    ----------
    matrix : Matrix
        The result of `probability_matrix`.

    Returns
    -------
    Node
        The root.

    Examples
    --------
    >>> matrix = oascrypt.ddg.probability_matrix(oascrypt.Table({0: 1, 1: 3}))
    >>> oascrypt.ddg.build_tree(matrix).right
    <leaf 2>
    """
    if not matrix.precision:
        return Node(label=1)
    levels = [[Node()]]  # the branches of each level, from the right
    for level, rows in enumerate(leaves_by_level(matrix), 1):
        parents = levels[-1]
        if level < matrix.precision or matrix.prefix == level:
            branches = [Node() for _ in range(2 * len(parents) - len(rows))]
        else:
            branches = levels[matrix.prefix]
        children = [*(Node(label=row + 1) for row in rows.tolist()), *branches]
        for parent, right, left in zip(parents, children[::2], children[1::2], strict=True):
            parent.left, parent.right = left, right
        levels.append(branches)
    return levels[0][0]


def pack_tree(root: Node) -> list[int]:
    """A tree as a flat list of cells.

    Parameters
    ----------
    root : Node
        The result of `build_tree`.

    Returns
    -------
    list of int
        A branch at c has its children's indices in cells c and c + 1. A leaf holds -label.

    Raises
    ------
    ValueError
        If a node has neither a label nor two children.

    Examples
    --------
    >>> Node = oascrypt.ddg.Node
    >>> oascrypt.ddg.pack_tree(Node(left=Node(1), right=Node(2)))
    [2, 3, -1, -2]
    """
    cells: list[int] = []
    placed: dict[Node, int] = {}
    pending: list[tuple[Node, int | None]] = [(root, None)]  # with the cell that links to each
    while pending:
        node, link = pending.pop()
        if node not in placed:
            placed[node] = at = len(cells)
            if node.left and node.right:
                cells += [0, 0]
                pending += [(node.right, at + 1), (node.left, at)]
            elif node.label:
                cells.append(-node.label)
            else:
                raise ValueError("a node needs either a label or two children.")
        if link is not None:
            cells[link] = placed[node]
    return cells


def encode(table: Table) -> list[int]:
    """The packed tree of `table`.

    Parameters
    ----------
    table : Table
        Any table, whatever its denominator.

    Returns
    -------
    list of int
        The cells, as from `pack_tree`.

    Raises
    ------
    TypeError
        If `table` is not a Table.
    ValueError
        If the tree would have over 2^16 levels, or over 2^28 levels times values.

    Examples
    --------
    >>> oascrypt.ddg.encode(oascrypt.Table({0: 1, 1: 1}))
    [2, 3, -2, -1]
    """
    return pack_tree(build_tree(probability_matrix(table)))
