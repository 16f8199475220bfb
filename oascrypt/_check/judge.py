"""`check`: from a caller's arguments to a law, a tally and a verdict."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays.arrays import Shape
from .._exact import numbers
from .._exact.numbers import Number
from .._samplers.budgets import PowerOfTwo
from .._samplers.keyed import Keyed
from .._samplers.output import read_modulus
from .._targets.gaussians import Bell, Variance, chosen_width
from .._targets.target import MAX_OUTCOMES, Target, TargetLike, as_target
from . import arguments, integers, residues
from .cells import fixed_law, wrapped_law
from .evidence import Fault
from .fixed import FixedLaw
from .integers import Integers
from .law import REACH, Law
from .tally import Tally, tally_of
from .varying import VaryingLaw
from .verdict import Verdict, verdict_on

DEFAULT_LEVEL = PowerOfTwo(2**-20)
_FOR_UNIFORM = (
    "For uniform samples modulo q, call check(samples, sigma=100 * q, modulus=q): the residues of "
    "so wide a Gaussian are uniform."
)


def check(
    samples: ArrayLike,
    target: TargetLike | None = None,
    *,
    sigma: Number | ArrayLike | None = None,
    s: Number | ArrayLike | None = None,
    variance: Number | ArrayLike | None = None,
    center: Number | ArrayLike = 0,
    modulus: int | Sequence[int] | None = None,
    level: Number = DEFAULT_LEVEL,
) -> Verdict:
    """Say whether the output of any sampler fits a target, or a discrete Gaussian.

    Right samples fail with a chance of at most `level`, and the same input always gets the same
    verdict. A pass is no certificate: n samples show faults down to about 5/sqrt(n), and the report
    says what would have been missed. The running time depends on the samples.

    Parameters
    ----------
    samples : array of integers
        In the order in which they were drawn, of any size. Several axes are read row by row.
    target : optional
        One of `oascrypt.targets`, a `Table`, a mapping from value to weight, or the weights of
        0, 1, 2, ... Give this or a width.
    sigma : number or array, optional
        The width of a Gaussian with the weight exp(-(x - center)^2 / (2 sigma^2)). An array has an
        entry for each sample, or broadcasts to that. No width may depend on the samples.
    s, variance : number or array, optional
        The width as s = sigma * sqrt(2 pi), or as sigma^2, in place of `sigma`.
    center : number or array, default 0
        The Gaussian's centre. Each may depend on earlier samples, as in Falcon.
    modulus : int or list of ints, optional
        The samples are residues, centred or not. For a list, `samples` has a row for each modulus.
    level : number, default 2^-20
        The greatest chance that right samples fail, from 2^-128 to under 1.

    Returns
    -------
    Verdict
        True if the samples pass. It prints as a report.

    Raises
    ------
    TypeError
        If not exactly one of a target and a width is given, or an argument holds no numbers.
    ValueError
        If there are no samples, one is not whole or is not reduced, or an array does not fit them.

    Examples
    --------
    >>> noise = oascrypt.gaussian(3.2, seed=1).sample(10**5)
    >>> bool(oascrypt.check(noise, sigma=3.2))
    True
    >>> oascrypt.check(noise, sigma=3.3).faults
    ('too narrow',)
    """
    widths = {"sigma": sigma, "s": s, "variance": variance}
    return examine(samples, target, widths, center, modulus, level)[0]


def examine(
    samples: Any, target: Any, widths: dict[str, Any], center: Any, modulus: Any, level: Any
) -> tuple[Verdict, Tally]:
    """As `check`, and with the counts, for a plot."""
    level, modulus = arguments.read_level(level), read_modulus(modulus)
    values = arguments.read_samples(samples)
    strays: list[Fault] = []
    if modulus is None:
        law = _law_of(_ideal(target, widths, center, values.shape))
        offsets = integers.difference(values.reshape(-1), law.origin)
    else:
        moduli = modulus if isinstance(modulus, tuple) else (modulus,)
        rows = arguments.residue_rows(values, moduli, stacked=isinstance(modulus, tuple))
        ideal = _ideal(target, widths, center, rows.shape[1:])
        law, offsets, strays = _from_residues(list(rows.reshape(len(moduli), -1)), moduli, ideal)
    if isinstance(law, FixedLaw):
        strays += _outside(law, offsets)
    with np.errstate(all="raise", under="ignore"):  # whatever the caller has set
        tally = tally_of(law, offsets)
        return verdict_on(tally, level, strays), tally


def _ideal(target: Any, widths: dict[str, Any], center: Any, shape: Shape) -> Target | VaryingLaw:
    centres = arguments.read_array(center, "center")
    has_width = any(width is not None for width in widths.values())
    if target is not None:
        if has_width or centres.ndim or numbers.rational(center, "center"):
            raise TypeError("give a target, or else a width and a center, and not both.")
        if isinstance(target, (int, float, str, Fraction)):
            raise TypeError("a width needs its name, as in check(samples, sigma=3.2).")
        if isinstance(target, Keyed):
            raise TypeError(f"target must be a distribution, and not a sampler. {_FOR_UNIFORM}")
        if isinstance(target, (list, tuple)) and len(target) > MAX_OUTCOMES:
            raise ValueError(f"target has more than the limit of 2^20 weights. {_FOR_UNIFORM}")
        return as_target(target)
    if not has_width:
        raise TypeError("give a target or a width, as in check(samples, sigma=3.2).")
    name, width = chosen_width("check(samples, ", **widths)
    array = arguments.read_array(width, name)
    if not array.ndim and not centres.ndim:
        return Bell.read(center=center, **widths)
    sigmas = arguments.read_sigmas(array, width, name, shape)
    origins, fractions = arguments.read_centres(centres, center, shape)
    if not array.ndim:
        title = f"Gaussians of {Variance.read(name, width)}, with a centre for each"
    else:
        title = f"Gaussians with a {'centre and a ' if centres.ndim else ''}width for each"
    return VaryingLaw(title, origins, fractions, sigmas)


def _law_of(ideal: Target | VaryingLaw) -> Law:
    with np.errstate(under="ignore"):
        return ideal if isinstance(ideal, VaryingLaw) else fixed_law(ideal)


def _from_residues(
    rows: list[Integers], moduli: tuple[int, ...], ideal: Target | VaryingLaw
) -> tuple[Law, Integers, list[Fault]]:
    law = _law_of(ideal)
    values, modulus = residues.combined(rows, moduli, law.span)
    low = -(modulus // 2)
    if modulus < law.span:
        if isinstance(ideal, VaryingLaw) or not isinstance(law, FixedLaw):
            raise ValueError(
                f"with a centre or width for each sample, the modulus must be over {2 * REACH} "
                "sigma + 4. Pass the samples before they are reduced."
            )
        with np.errstate(under="ignore"):
            law = wrapped_law(ideal, law, modulus)
    elif isinstance(law, FixedLaw):  # the cells lie in the middle of the range that is lifted to
        low = (int(law.cells.keys[0]) << law.cells.shift) - (modulus - law.span) // 2
    law.name += f" modulo {', '.join(map(numbers.brief, moduli))}"
    offsets = residues.lifted(values, law.origin, modulus, low)
    if len(moduli) > 1 and (wrong := residues.disagreeing(rows, moduli, law.origin, offsets)).any():
        detail = f"no value of the target has all the residues of {_which(wrong)}"
        return law, offsets, [Fault("residues that disagree", detail, math.inf)]
    return law, offsets, []


def _outside(law: FixedLaw, offsets: Integers) -> list[Fault]:
    strays = np.concatenate([law.strays(offsets[run]) for run in integers.chunks(len(offsets))])
    if not strays.any():
        return []
    if law.is_in_tail(int(offsets[strays.argmax()])):
        detail = f"the target all but never gives anything as far out as {_which(strays)}"
        return [Fault("a wild value", detail, math.inf)]
    return [Fault("an impossible value", f"the target never gives {_which(strays)}", math.inf)]


def _which(marked: NDArray[np.bool_]) -> str:
    others = int(marked.sum()) - 1
    first = f"the sample at index {marked.argmax()}"
    return f"{first}, or {others:,} more" if others else first
