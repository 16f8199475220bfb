"""The precision at which a rational distribution is sampled with no error at all."""

from __future__ import annotations

import math

from .._exact import systems
from .._targets.target import TargetLike, as_target


def exact_precision(target: TargetLike) -> tuple[int, int]:
    """The least precision k, and the prefix l, of an exact entropy-optimal sampler.

    No tree is built, so k may be astronomically large. A factor of a large denominator is taken
    for prime when it passes GMP's probable-prime test.

    Parameters
    ----------
    target : target
        A target with rational probabilities.

    Returns
    -------
    tuple of int
        (k, l): each probability has k binary digits, of which all but the first l repeat.

    Raises
    ------
    ValueError
        If the probabilities are irrational, or their denominator cannot be factored in a second
        or so.

    Examples
    --------
    >>> oascrypt.ddg.exact_precision([3, 7])
    (5, 1)
    """
    goal = as_target(target)
    exact = goal._integer_weights()
    if exact is None:
        raise ValueError(
            f"the probabilities of {goal} are irrational, or too long to write out, so it has no "
            "exact precision within reach. Use approximate() with a precision or a bound."
        )
    _, weights = exact
    return systems.least_system(sum(weights) // math.gcd(*weights))
