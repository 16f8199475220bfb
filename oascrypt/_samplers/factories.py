"""`gaussian` and `discrete`: design the tables, and start a sampler on them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, wraps
from typing import ParamSpec

from .._encode.alias import MAX_OUTCOMES, too_many_outcomes
from .._exact import numbers
from .._exact.numbers import Number
from .._host import caller
from .._plans.fixed.recipe import gaussian_recipe, in_version, read_stream_version, target_recipe
from .._run.kernels import chosen_kernel
from .._run.keys import Seed
from .._targets.target import TargetLike, as_target
from .budgets import TV_BOUND
from .sampler import Sampler, TableDesign, check_engine

_Arguments = ParamSpec("_Arguments")

_gaussian_design = lru_cache(maxsize=32)(TableDesign)


def _second_is_the_budget(
    function: Callable[_Arguments, Sampler],
) -> Callable[_Arguments, Sampler]:
    """Sage's sampler takes the centre second, so say so where that number may be one."""

    @wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Sampler:
        if len(arguments) == 2 and (second := _centre_like(arguments[1])) is not None:
            shown = numbers.brief(second) if numbers.got(second) else "..."
            stop = "" if shown == "..." else "."
            advice = (
                f"gaussian's second argument is tv_bound. For a centre, write center={shown}{stop}"
            )
            try:
                numbers.budget(second)
            except ValueError as error:
                raise ValueError(f"{error} {advice}") from None
            caller.warn(f"{advice} For so large a budget, write tv_bound={shown}{stop}")
        return function(*arguments, **keywords)

    return checked


def _centre_like(second: object) -> Fraction | None:
    with suppress(ValueError, TypeError):  # gaussian itself reports what is no number
        if not 0 < (number := numbers.rational(second, "tv_bound")) < Fraction(1, 100):
            return number
    return None


@_second_is_the_budget
def gaussian(
    sigma: Number | None = None,
    tv_bound: Number = TV_BOUND,
    *,
    s: Number | None = None,
    variance: Number | None = None,
    center: Number = 0,
    seed: Seed = None,
    constant_time: bool = True,
    stream_version: int = 1,
) -> Sampler:
    """A sampler of the discrete Gaussian on all integers, with a proved statistical distance.

    That distribution gives x the weight exp(-(x - center)^2 / (2 sigma^2)). It is not a continuous
    normal, nor one that was rounded. A float with a short decimal, such as 3.2, means that decimal.

    The certificate assumes that the random bytes are uniform. They come from ChaCha20, whose
    security is assumed on top of it.

    Parameters
    ----------
    sigma : number
        The width, up to 2^256. It may be a formula, such as "2^41.5" or "sqrt(10)".
    tv_bound : number, default 2**-128
        The most that one sample's statistical distance from the ideal may be, from 2^-512 up to 1.
        Any n samples are within n times that.
    s : number, optional
        The width as s = sigma * sqrt(2 pi), in place of `sigma`.
    variance : number, optional
        The width as sigma^2, in place of `sigma`.
    center : number, default 0
        A public centre. For secret centres, use `rounder`.
    seed : bytes or int, optional
        Makes the output reproducible. Without one, the keys come from the operating system.
    constant_time : bool, default True
        False reads the fewest random bits, and leaks the samples by timing.
    stream_version : {1, 2}, default 1
        Version 2 is faster, and gives other samples for a seed. It needs `constant_time`.

    Returns
    -------
    Sampler
        Its `certificate` has the proved distance, and the least and greatest possible sample.

    Raises
    ------
    TypeError
        If not exactly one width is given, or an argument is of the wrong type.
    ValueError
        If an argument is out of its range.

    Examples
    --------
    >>> noise = oascrypt.gaussian(3.2, 2**-90)
    >>> noise.sample((4, 1024), modulus=12289).shape
    (4, 1024)
    >>> noise.certificate.for_samples(2**20) <= 2**-70
    True
    """
    version = read_stream_version(stream_version)
    constant_time = check_engine(constant_time, version)
    recipe = gaussian_recipe(sigma, s, center, tv_bound, variance, version)
    return Sampler._start(_gaussian_design(recipe, constant_time, chosen_kernel()), seed)


def discrete(
    target: TargetLike,
    tv_bound: Number = TV_BOUND,
    *,
    seed: Seed = None,
    constant_time: bool = True,
    stream_version: int = 1,
) -> Sampler:
    """A sampler proved within `tv_bound` of `target`, on the optimal table with the fewest bits.

    The certificate assumes that the random bytes are uniform. They come from ChaCha20, whose
    security is assumed on top of it.

    Parameters
    ----------
    target : sequence, mapping, Table or one of `oascrypt.targets`
        The ideal distribution. A sequence has the weights of 0, 1, 2 and so on, and a mapping the
        weight of each integer. Weights need not add up to 1, and are taken as exact: any error in
        working them out is not in the certificate.
    tv_bound : number, default 2**-128
        The most that one sample's statistical distance from `target` may be, from 2^-512 up to 1.
    seed : bytes or int, optional
        Makes the output reproducible. Without one, the keys come from the operating system.
    constant_time : bool, default True
        False reads the fewest random bits, and leaks the samples by timing.
    stream_version : {1, 2}, default 1
        Version 2 is faster, and gives other samples for a seed. It needs `constant_time`.

    Returns
    -------
    Sampler
        Its `pmf` is the exact distribution that it draws from.

    Raises
    ------
    TypeError
        If `target` is none of these, or another argument is of the wrong type.
    ValueError
        If a weight is negative or all are 0, if the table would have over 2^16 outcomes (2^20
        without `constant_time`), or if another argument is out of its range.

    Examples
    --------
    >>> oascrypt.discrete({-1: 1, 0: 2, 1: 1}).pmf()[0]
    Fraction(1, 2)
    """
    goal, budget = as_target(target), numbers.budget(tv_bound)
    version = read_stream_version(stream_version)
    if check_engine(constant_time, version) and goal._needs_more_than(MAX_OUTCOMES, budget):
        raise too_many_outcomes()  # now, and not after a long design
    return Sampler._of(in_version(target_recipe(goal, budget), version), seed, constant_time)
