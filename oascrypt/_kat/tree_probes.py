"""Random bits that reach every leaf of the tree engine's trees."""

from itertools import cycle, islice

from .._encode.matrix import leaves_by_level, probability_matrix
from .._kinds.probes import MAX_CHARACTERS, coverage, spread
from .._plans.fixed.parts import Terms
from .._tables.table import Table

_BITS_PER_DIGIT = 4  # of hexadecimal


def tree_probes(terms: Terms, characters: int) -> tuple[str, bytes]:
    """A comment, and the bits. A sample takes so many characters of a file."""
    levels = {table: _leaves_per_level(table) for _, table in terms}
    sample_bits = sum(_mean_depth(levels[table]) for _, table in terms)
    most = max(1, MAX_CHARACTERS // (sample_bits // _BITS_PER_DIGIT + characters))
    walks = {table: _walks(counts, most) for table, counts in levels.items()}
    # A sample walks each term's tree in turn. A table of one outcome reads no bits.
    samples = zip(*(cycle(walks[table] or [""]) for _, table in terms), strict=True)
    bits = "".join(map("".join, islice(samples, max(map(len, walks.values())))))
    size = -(-len(bits) // 8)
    share = coverage(sum(map(len, walks.values())), sum(map(sum, levels.values())), "leaves")
    return f"a walk to each of {share}", int(bits.ljust(8 * size, "0"), 2).to_bytes(size, "big")


def _leaves_per_level(table: Table) -> list[int]:
    """Levels that repeat for ever are listed twice, so that walks also take the way back up."""
    matrix = probability_matrix(table)
    counts = [len(leaves) for leaves in leaves_by_level(matrix)]
    return counts + counts[matrix.prefix :]


def _mean_depth(counts: list[int]) -> int:
    """Of the leaves, each counted once, rounded up."""
    return -(-sum(depth * count for depth, count in enumerate(counts, 1)) // max(1, sum(counts)))


def _walks(counts: list[int], most: int) -> list[str]:
    """The bits that lead to each leaf, or to an even spread of at most so many leaves."""
    chosen = set(spread(sum(counts), most))
    branches, passed = [0], 0
    walks: list[str] = []
    for depth, count in enumerate(counts, 1):
        # The bit 1 leads to the first of two children, and a level's leaves are its first nodes.
        nodes = [2 * path + bit for path in branches for bit in (1, 0)]
        walks += (
            f"{path:0{depth}b}" for i, path in enumerate(nodes[:count], passed) if i in chosen
        )
        branches, passed = nodes[count:], passed + count
    return walks
