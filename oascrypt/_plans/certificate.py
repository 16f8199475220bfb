"""`Certificate`: a proved bound on a sampler's distance from its ideal, with its breakdown."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest

from .._exact import numbers


@dataclass(frozen=True, repr=False)
class Certificate:
    """A proved bound on how far one sample is from its ideal distribution. It prints as a report.

    `tv` is the bound, in statistical distance. The fields say how it comes about, in exact
    Fractions. A sample is one integer, or one whole vector for lattices, gadgets and
    `fixed_weight`. For `rejection` it is one whole `z` that is kept.

    Parameters
    ----------
    target : str
        The ideal distribution, with the exact parameters that were used.
    budget : Fraction or None
        The `tv_bound` that was asked for. It is None if the table was chosen in another way.
    support : (int, int)
        No sample, and no entry of one, is outside these limits. If the sampler takes centres,
        they hold once the floor of the centre is subtracted. For a lattice with fewer rows than
        columns, take the centre's projection on their span, in the norm of any covariance.
    multipliers : tuple of int
        The noise is a sum of draws from tables. This is the factor of each draw.
    denominators : tuple of int
        The denominator of each of those tables.
    table_errors : tuple of Fraction
        The distance that each table adds, because its probabilities are rounded.
    smoothing_errors : tuple of Fraction
        The distance that each addition adds, because a sum of discrete Gaussians is only nearly
        a discrete Gaussian.
    other_errors : tuple of (str, Fraction)
        Every other distance, with the name of its cause.
    relative : Fraction
        The relative error. The sampler is within `residual_tv` of a distribution whose every
        probability is within a factor 1 +- `relative` of the ideal one.

    Examples
    --------
    >>> proved = oascrypt.gaussian(3.2, 2**-90).certificate
    >>> proved.tv <= 2**-90, proved.support
    (True, (-36, 36))
    """

    target: str
    budget: Fraction | None
    support: tuple[int, int]
    multipliers: tuple[int, ...]
    denominators: tuple[int, ...]
    table_errors: tuple[Fraction, ...]
    smoothing_errors: tuple[Fraction, ...]
    other_errors: tuple[tuple[str, Fraction], ...] = ()
    relative: Fraction = Fraction(0)

    @property
    def tv(self) -> Fraction:
        """The bound on one sample's statistical distance: `residual_tv + relative / 2`."""
        return self.residual_tv + self.relative / 2

    @property
    def residual_tv(self) -> Fraction:
        """The sum of all the errors but the relative one."""
        others = tuple(error for _, error in self.other_errors)
        return sum(self.table_errors + self.smoothing_errors + others, Fraction(0))

    def for_samples(self, n: int) -> Fraction:
        """The bound on the statistical distance of n samples together. `loss` can be sharper.

        Parameters
        ----------
        n : int
            The number of samples.

        Returns
        -------
        Fraction
            n times `tv`, or 1 if that is less.

        Raises
        ------
        ValueError
            If `n` is negative or not whole.

        Examples
        --------
        >>> oascrypt.gaussian(3.2, 2**-120).certificate.for_samples(2**40) <= 2**-80
        True
        """
        return min(Fraction(1), numbers.integer(n, "n", 0) * self.tv)

    def __str__(self) -> str:
        bound = numbers.show_bound
        budget = "" if self.budget is None else f" (budget {numbers.brief(self.budget)})"
        distance = f"total variation <= {bound(self.tv)}" if self.tv else "0 (exact)"
        sizes = [
            f"{z.bit_length() - 1} bits"
            if z.bit_count() == 1
            else f"denominator {numbers.digits(z)}"
            for z in self.denominators
        ]
        lines = [f"target    {self.target}"]
        if sizes:
            lines += [f"tables    {len(sizes)}, summed" if sizes[1:] else f"table     {sizes[0]}"]
        lines += [f"support   [{', '.join(map(numbers.digits, self.support))}]"]
        if self.relative:
            lines += [
                f"distance  {distance}, made up of",
                f"relative  a factor of at most 1 +- {bound(self.relative)} on each probability",
                f"residual  total variation <= {bound(self.residual_tv)}{budget}",
            ]
        else:
            lines += [f"distance  {distance}{budget}"]
        if self.smoothing_errors or (sizes[1:] and not self.other_errors):
            errors, smoothing = map(bound, self.table_errors), map(bound, self.smoothing_errors)
            rows = [
                ("precision", "table error", "smoothing", "multiplier"),
                *zip_longest(sizes, errors, smoothing, self.multipliers, fillvalue="-"),
            ]
            lines += ["  {:<11}{:<13}{:<13}{}".format(*row) for row in rows]
        elif self.other_errors:
            lines += [f"  {bound(error):<13}from a table" for error in self.table_errors if error]
        lines += [f"  {bound(error):<13}from {cause}" for cause, error in self.other_errors]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Certificate: within {numbers.show_bound(self.tv)} of {self.target}>"


def round_up(error: Fraction, scale: Fraction) -> Fraction:
    """Up to a multiple of scale / 2^64: short, and free of the working precision."""
    step = scale / 2**64
    return math.ceil(error / step) * step


def check_budget(certificate: Certificate, relative_allowed: bool = False) -> Certificate:
    distance = certificate.residual_tv if relative_allowed else certificate.tv
    if certificate.budget is not None and distance > certificate.budget:
        raise ArithmeticError(
            f"the design for {certificate.target} misses its budget; please report this."
        )
    return certificate
