"""The table weights G that the uniform bits will blur back into a density f.

G is the sum of beta_k times f's 2k-th central difference at the table's spacing h. The beta_k
undo the blur up to an order N, and Taylor's theorem bounds the rest.
Lengths here are in units of h. The proof is in docs/proofs/smooth-noise.md.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from gmpy2 import mpq

from ..._exact.interval import Arithmetic, Interval
from .densities import COARSE, Density

# The working precisions. Enclosures carry every error, so too few bits would only loosen a bound.
_SUM_BITS = 16  # that a sum of all the masses can lose
_GUARD_BITS = 32
_BETA_BITS_PER_BIT = 6  # the betas lose about three bits at each order
_BETA_GUARD_BITS = 256

# By Poisson summation, the aliasing is at most 2 zeta(order) (h / 2 pi)^order times a norm.
_UNDER_TWO_PI = 6
_OVER_TWO_ZETA = 4


class TooCoarse(ArithmeticError):
    """The remainder stops falling before it is small enough, so the spacing must be finer."""


@dataclass(frozen=True)
class Sharpened:
    density: Density
    spacing: Fraction
    betas: list[Interval]
    remainder: Interval  # the L1 distance from f of G once it is blurred, on any coset of Z too

    def norm(self, order: int) -> Interval:
        """Its upper end bounds the integral of |G^(order)|."""
        return sum(
            (
                self.density.norm(order + 2 * k) * abs(beta) * self.spacing ** (2 * k)
                for k, beta in enumerate(self.betas)
            ),
            COARSE(0),
        )

    def weights(self, origin: Fraction, bits: int) -> tuple[dict[int, Fraction], Interval]:
        """h G(origin + h x) by x, right to about 2^-bits, and a bound on their L1 error."""
        order, h = 2 * len(self.betas), self.spacing
        gain = sum((abs(beta) * 4**k for k, beta in enumerate(self.betas)), COARSE(0))
        bits += gain.fixed_point(0)[1].bit_length() + _SUM_BITS
        reach = math.ceil(self.density.variance.reach(bits) / h) + 1
        values = self.density.values(Arithmetic(bits + _GUARD_BITS), h, origin, reach)
        masses = [(value * h).at_least(0).fixed_point(bits)[0] for value in values]
        # The masses of the whole grid add up to 1 but for this much.
        aliasing = self.density.norm(order) * (h / _UNDER_TWO_PI) ** order * _OVER_TWO_ZETA
        missing = aliasing + (1 - Fraction(sum(masses), 2**bits))

        total, slack = [0] * len(masses), Fraction(0)
        for k, beta in reversed(list(enumerate(self.betas))):  # Horner's rule
            low, high = beta.fixed_point(bits + order)
            slack += Fraction((high - low) * 4**k * sum(masses), 2 ** (2 * bits + order))
            wide = [0, 0, *total, 0, 0]
            total = [a - 2 * b + c for a, b, c in zip(wide, wide[1:], wide[2:], strict=False)]
            for x, mass in enumerate(masses, (len(total) - len(masses)) // 2):
                total[x] += low * mass
        scale = 2 ** (2 * bits + order)
        weights = {x: Fraction(w, scale) for x, w in enumerate(total, -(len(total) // 2))}
        return weights, gain * missing + slack


def sharpen(
    density: Density, spacing: Fraction, counts: Sequence[int], tolerance: Fraction, bits: int
) -> Sharpened:
    """For levels of these many bits each, at the least order whose remainder is in `tolerance`."""
    arithmetic = Arithmetic(_BETA_BITS_PER_BIT * bits + _BETA_GUARD_BITS)
    difference = [arithmetic(0)]  # the series of 2 cosh(s) - 2, in s^2
    # series[k] is that of the blur's moment-generating function times the k-th power of that.
    series, betas, previous = [[arithmetic(1)]], [arithmetic(1)], math.inf
    moments = _moments(arithmetic, counts, 1 / spacing if density.boxed else Fraction(0))
    for n, moment in enumerate(moments, 1):
        difference.append(arithmetic(mpq(2, math.factorial(2 * n))))
        series[0].append(moment)
        series.append([arithmetic(0)] * n)
        for k in range(1, n + 1):
            products = (difference[i] * series[k - 1][n - i] for i in range(1, n - k + 2))
            series[k].append(sum(products, arithmetic(0)))
        parts = [beta * series[k][n] for k, beta in enumerate(betas)]
        norms = (density.norm(2 * n) + density.norm(2 * n + 1)) * spacing ** (2 * n)
        remainder = norms * sum(map(abs, parts), arithmetic(0))
        if remainder.hi <= tolerance:
            return Sharpened(density, spacing, betas, remainder)
        if remainder.hi >= previous:
            break
        betas.append(-sum(parts, arithmetic(0)))
        previous = remainder.hi
    raise TooCoarse


def _moments(arithmetic: Arithmetic, counts: Sequence[int], box: Fraction) -> Iterator[Interval]:
    """The coefficients of s^2, s^4, ... in the product of cosh(s / 2^(j + 2))^counts[j].

    A uniform of width `box` counts as one more bit at each of box/2, box/4, ...
    """
    log_cosh, logs, moments = [mpq(0)], [arithmetic(0)], [arithmetic(1)]
    for n in count(1):  # both logs hold n times the coefficient of s^(2n)
        earlier = sum(log_cosh[i] / math.factorial(2 * (n - i)) for i in range(n))
        log_cosh.append(mpq(n, math.factorial(2 * n)) - earlier)
        whole = sum(m << 2 * n * below for below, m in enumerate(reversed(counts)))
        power_sum = arithmetic(whole) / 4 ** (n * (len(counts) + 1))
        logs.append((power_sum + (box / 2) ** (2 * n) / (4**n - 1)) * log_cosh[n])
        moments.append(sum((logs[i] * moments[n - i] for i in range(1, n + 1)), arithmetic(0)) / n)
        yield moments[n]
