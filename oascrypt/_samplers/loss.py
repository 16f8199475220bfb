"""`loss`: what a security proof loses when its ideal distributions become real samplers."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from .._exact import numbers
from .._exact.numbers import Number
from .._plans.certificate import Certificate
from .._plans.many_samples import Use, raised_chance, relative_share, residual_share
from .._plans.rounding import MIN_BUDGET
from .keyed import Keyed

_HARMLESS_BITS = 128  # the report's advice brings a share down to 2^-128, the default budget
_HARMLESS = Fraction(1, 2**_HARMLESS_BITS)
_EXAMPLE = "as in loss((noise, 2**64), (step, 2**40))"
_BARE_TABLE = "the given table"  # the target of a Sampler that was made from a Table


def loss(*uses: tuple[Keyed | Certificate, Number]) -> Loss:
    """What a whole scheme loses by using these samplers in place of their ideal distributions.

    Parameters
    ----------
    *uses : (sampler or Certificate, number)
        For each sampler, how many of its samples the scheme and its attacker take in all. A sample
        is what the certificate covers: one integer, or one whole lattice point, preimage, vector
        of fixed weight or kept `z`. A count may be a mean, such as a Fraction with the rejection
        step's `repetitions` in it. For a sampler with a relative error, though, it is yours to
        make sure that no run ever takes more.

    Returns
    -------
    Loss
        It prints as a report. The advantage of breaking ChaCha20 comes on top of its bounds.

    Raises
    ------
    TypeError
        If there is no use, or one is not such a pair.
    ValueError
        If a count is negative.

    Examples
    --------
    >>> noise = oascrypt.gaussian(3.2, 2**-200)
    >>> total = oascrypt.loss((noise, 1024 * 2**60), (oascrypt.uniform(2**13), 2**70))
    >>> total.advantage <= 2**-130
    True
    """
    if not uses:
        raise TypeError(f"give a sampler and its number of samples, {_EXAMPLE}.")
    total = Loss.__new__(Loss)
    total.__setstate__({"version": 1, "uses": uses})
    return total


class Loss:
    """What `loss` returns: bounds on every game, scheme and attacker together.

    They hold even if each centre is chosen from all that has happened before. They assume that no
    random bytes serve two samples, and that the game learns of those bytes only through the
    samples. Printing gives each sampler's share, and the budget that would mend the greatest.
    """

    _uses: tuple[Use, ...]

    def __init__(self) -> None:
        raise TypeError("call oascrypt.loss() to make a Loss.")

    @property
    def advantage(self) -> Fraction:
        """The most that any game's chance to win can move, as a Fraction of at most 1.

        This is the bound for distinguishing games, as for secrecy or zero knowledge.
        """
        return min(Fraction(1), residual_share(self._uses) + relative_share(self._uses))

    def search(self, p: Number) -> Fraction:
        """The most that a chance of `p` with the ideal distributions can become.

        This is the bound for search problems, such as forgery. A relative error only multiplies
        so small a chance, by a Rényi argument, and the residual distances are added to it.

        Parameters
        ----------
        p : number
            The attacker's chance to win with the ideal distributions, from 0 to 1.

        Returns
        -------
        Fraction
            A proved upper bound, which is never more than `p + advantage`, nor than 1.

        Raises
        ------
        ValueError
            If `p` is not between 0 and 1.

        Examples
        --------
        >>> falcon = oascrypt.rounder((1.2778, 1.8205), 2**-202, relative_bound=2**-44)
        >>> total = oascrypt.loss((falcon, 2**74))
        >>> total.search(2**-128) < 2**-126, total.advantage < 2**-9
        (True, False)
        """
        chance = numbers.rational(p, "p")
        if not 0 <= chance <= 1:
            raise ValueError(
                f"p must be a chance from 0 to 1{numbers.got(chance)}. Write, for example, 2**-128."
            )
        raised = raised_chance(self._uses, chance) + residual_share(self._uses)
        return min(Fraction(1), raised, chance + self.advantage)

    def __str__(self) -> str:
        bound = numbers.show_bound
        rows = [("use", "samples", "residual", "relative", "ideal distribution")]
        for place, use in enumerate(self._uses, 1):
            residual, relative = bound(residual_share([use])), bound(_relative_alone(use))
            rows.append(
                (str(place), _count(use.samples), residual, relative, use.certificate.target)
            )
        lines = [
            f"advantage  at most {bound(self.advantage)}, plus that of breaking ChaCha20",
            f"search     a chance of {bound(_HARMLESS)} becomes at most "
            f"{bound(self.search(_HARMLESS))}, plus the same",
            *("  {:<5}{:<13}{:<13}{:<13}{}".format(*row) for row in rows),
            *_advice(self._uses),
        ]
        if any(use.certificate.target == _BARE_TABLE for use in self._uses):
            lines.append(
                "A given table is its own ideal, so its distance from any Gaussian is NOT counted. "
                "Measure that with Table.divergence."
            )
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Loss: an advantage of at most {numbers.show_bound(self.advantage)}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "uses": tuple(map(tuple, self._uses))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise ValueError("this Loss was pickled in a later format. Upgrade oascrypt.")
        self._uses = tuple(_read_use(use, place) for place, use in enumerate(state["uses"], 1))


def _read_use(use: Any, place: int) -> Use:
    if not isinstance(use, (tuple, list)) or len(use) != 2:
        raise TypeError(f"each use is a pair, {_EXAMPLE}, and use {place} is not.")
    source, count = use
    if not isinstance(source, (Keyed, Certificate)):
        raise TypeError(
            f"use {place} must start with a sampler or a Certificate{numbers.got_type(source)}. "
            f"The count comes second, {_EXAMPLE}."
        )
    samples = numbers.rational(count, f"the count of use {place}")
    if samples < 0:
        raise ValueError(f"the count of use {place} is negative.")
    return Use(source.certificate if isinstance(source, Keyed) else source, samples)


def _relative_alone(use: Use) -> Fraction:
    return min(Fraction(1), relative_share([use]))


def _count(samples: Fraction) -> str:
    is_short = samples.denominator == 1 and samples < 10**9
    return numbers.show(samples) if is_short else numbers.show_bound(samples)


def _advice(uses: tuple[Use, ...]) -> list[str]:
    """The greatest share and its remedy. A search problem feels the greatest residual instead."""
    residuals, relatives = (
        [share([use]) for use in uses] for share in (residual_share, relative_share)
    )
    residual, relative = max(residuals), max(relatives)
    if max(residual, relative) <= _HARMLESS:
        return [f"No share is over {numbers.show_bound(_HARMLESS)}."]
    lines = []
    if relative > residual:
        at = relatives.index(relative)
        # Q rho / 2 is harmless, or else sqrt(exp(Q rho^2) - 1) / 2, which is under sqrt(Q) rho.
        count_bits = numbers.bits_of(1 / uses[at].samples)
        bits = _HARMLESS_BITS + min(count_bits - 1, (count_bits + 1) // 2)
        lines.append(f"The greatest share is the relative error of use {at + 1}.")
        lines.append(_remedy("a greater width and relative_bound", bits))
    if residual > _HARMLESS:
        at = residuals.index(residual)
        bits = _HARMLESS_BITS + numbers.bits_of(1 / uses[at].samples)
        which = "The greatest residual is that" if lines else "The greatest share is the residual"
        lines += [f"{which} of use {at + 1}.", _remedy("tv_bound", bits)]
        proved = uses[at].certificate
        if proved.budget is None:
            lines[-1] = "  It has no budget. In stream version 1 it would draw its table exactly."
        elif proved.residual_tv > proved.budget:
            lines[-1] = "  It misses even its own budget, and its certificate says why."
    return lines


def _remedy(change: str, bits: int) -> str:
    remedy = f"  With {change}=2**-{bits} it would be at most {numbers.show_bound(_HARMLESS)}"
    if bits > numbers.bits_of(numbers.MIN_BUDGET):
        return f"{remedy}, but no sampler takes less than {numbers.show(numbers.MIN_BUDGET)}."
    if bits > numbers.bits_of(MIN_BUDGET):
        return f"{remedy}, but rounders, lattices and gadgets stop at {numbers.show(MIN_BUDGET)}."
    return f"{remedy}."
