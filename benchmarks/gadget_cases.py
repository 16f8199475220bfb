"""The gadget sampler's cases, beside its three draws as the other samplers make them.

The credentials' parameters are from Argo, Güneysu, Jeudy, Land, Roux-Langlois and Sanders,
"Practical Post-Quantum Signatures for Privacy" (2024).
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import count, cycle
from types import ModuleType
from typing import Any

import last_release
import numpy as np
from cases import Case, repeated, support, uncached

import oascrypt
from oascrypt._plans.gadget.norm import identity_less
from oascrypt._run import _core
from oascrypt._samplers.composite import Composite
from oascrypt._samplers.gadget.set_up import gram_of
from oascrypt._samplers.keyed import Keyed

Make = Callable[[], oascrypt.GadgetSampler]

NORM = support("gadget_norm")["spectral_norm"]
CALLS, TAG_WEIGHT = 4, 5
RING_MODULUS = 2**30 - 2**18 + 1


@cache
def credentials() -> Make:
    """Most trapdoors of this kind are too long, so it takes the first that is not."""
    left = np.random.default_rng(0).integers(425801, size=(4, 8, 256))
    bounds: dict[str, Any] = {"norm_bound": "sqrt(7390.2)", "relative_bound": 2**-32}
    widths = ("sqrt(34270592.82)", "68.170153")
    draws = (np.random.default_rng(seed).binomial(2, 0.5, (8, 20, 256)) - 1 for seed in count())
    trapdoor = next(draw for draw in draws if NORM(draw) ** 2 <= 7390.2)
    return partial(oascrypt.gadget, trapdoor, left, 425801, base=14, s=widths, **bounds)


def ring(degree: int = 1024) -> Make:
    """The width is 5000 at degree 1024, and grows with the trapdoor's norm."""
    trapdoor = oascrypt.gaussian(3.2, seed=0).sample((2, 30, degree))
    left = np.random.default_rng(0).integers(RING_MODULUS, size=(1, 2, degree))
    return partial(
        oascrypt.gadget, trapdoor, left, RING_MODULUS, round(5000 * (degree / 1024) ** 0.5)
    )


SETS: dict[str, Callable[[], Make]] = {
    "credentials": credentials,
    "ring": ring,
    "ring, degree 8192": partial(ring, 8192),
}


@cache
def sampler_of(name: str) -> oascrypt.GadgetSampler:
    return SETS[name]()()


def syndrome_for(sampler: oascrypt.GadgetSampler) -> Any:
    sizes = sampler._design.sizes
    return np.random.default_rng(1).integers(sizes.modulus, size=sizes.syndrome_shape)


def preimage(name: str) -> Case:
    return repeated(partial(sampler_of(name), syndrome_for(sampler_of(name))), CALLS)


def with_a_new_tag(name: str) -> Case:
    """As the credentials sign."""
    sampler, generator = sampler_of(name), np.random.default_rng(2)
    syndrome, degree = syndrome_for(sampler), sampler._design.sizes.degree
    tags = cycle([(generator.permutation(degree) < TAG_WEIGHT).astype(int) for _ in range(CALLS)])
    return repeated(lambda: sampler(syndrome, tag=next(tags)), CALLS)


def derived(name: str) -> Case:
    sampler = sampler_of(name)
    return repeated(partial(sampler.derive, bytes(32), syndrome_for(sampler)), CALLS)


def by_lattice(name: str, package: ModuleType = oascrypt) -> Callable[[], object]:
    """The cosets, around their digits, on the gadget's usual basis and at the same budgets."""
    design = sampler_of(name)._design
    sizes, condition = design.sizes, design.plan.widths.condition
    powers = sizes.base ** np.arange(sizes.digits)
    basis = sizes.base * np.eye(sizes.digits, dtype=int) - np.eye(sizes.digits, k=1, dtype=int)
    basis[-1] = sizes.modulus // powers % sizes.base
    cosets = package.lattice(
        basis,
        round(float(design.plan.widths.alpha.sigma) * 1.01, 3),
        condition.tv_bound / sizes.cosets,
        relative_bound=condition.relative_bound and condition.relative_bound / sizes.cosets,
    )
    digits = syndrome_for(sampler_of(name)).reshape(-1, 1) // powers % sizes.base
    return partial(cosets.sample, center=digits)


def by_released_lattice(name: str) -> Case:
    return repeated(by_lattice(name, last_release.package()), CALLS)


class Cosets(Composite):
    """The last parts of a gadget's design, by themselves."""

    def text(self) -> str:
        return "cosets"

    def state(self) -> dict[str, Any]:
        return {}


def by_splits(name: str) -> Case:
    design = sampler_of(name)._design
    sizes, kernel = design.sizes, design.engine.kernel
    z = np.zeros((2, sizes.digits + 1, sizes.cosets), np.int64)

    def sinks() -> tuple[_core.Sink, ...]:
        return tuple(_core.Splittings(split, z) for split in design.split_cores)

    parts = Cosets(
        [(d, sink.total) for d, sink in zip(design.splits, sinks(), strict=True)], kernel
    )
    pool = Keyed._start(parts, None)._pool
    return repeated(lambda: pool.fill(_core.Relay(parts.engines, sinks(), 1)), CALLS)


def three_draws(name: str) -> Case:
    """By `gaussian`, `ring_lattice` and `lattice`, with none of the products between them."""
    design = sampler_of(name)._design
    widths, sizes = design.plan.widths, design.sizes
    budgets, first = widths.condition.upper_budgets, round(float(widths.first.sigma) ** 2)
    variance = round(float(widths.second.sigma) ** 2 / (1 + widths.multiple))
    lower = oascrypt.gaussian(
        variance=variance, tv_bound=widths.condition.draw_budget, stream_version=2
    )
    gram = gram_of(design.trapdoor, design.plan.norm_square)
    upper = oascrypt.ring_lattice(
        covariance=identity_less(gram, widths.gram_factor) * first,
        tv_bound=budgets.tv_bound,
        relative_bound=budgets.relative_bound,
    )
    centre, cosets = np.ones((sizes.columns, sizes.degree), np.int64), by_lattice(name)
    return repeated(
        lambda: (lower.sample(sizes.lower), upper(centre, denominator=variance), cosets()), CALLS
    )


def set_up(name: str) -> Case:
    return partial(uncached, SETS[name]()), 1


RELEASED_COSETS = f"its cosets by lattice of release {last_release.VERSION}"
BOTH = ("credentials", "ring")
CASES: dict[str, Callable[[], Case]] = {
    **{f"a preimage, {name}": partial(preimage, name) for name in SETS},
    **{f"a preimage, {name}, a new tag": partial(with_a_new_tag, name) for name in BOTH},
    **{f"a preimage, {name}, derive": partial(derived, name) for name in BOTH},
    **{f"its three draws, {name}": partial(three_draws, name) for name in BOTH},
    **{f"its cosets, {name}": partial(by_splits, name) for name in BOTH},
    **{f"{RELEASED_COSETS}, {name}": partial(by_released_lattice, name) for name in BOTH},
}
SET_UPS: dict[str, Callable[[], Case]] = {
    f"gadget set-up, {name}": partial(set_up, name) for name in SETS
}
MEMORY = SET_UPS  # a call reuses what its set-up freed, so its own memory does not show

GROWTH = [
    (f"{case}, ring, degree 8192", f"{case}, ring") for case in ("a preimage", "gadget set-up")
]
RATIOS = [
    pair
    for name in BOTH
    for pair in (
        (f"a preimage, {name}", f"its three draws, {name}"),
        (f"a preimage, {name}, a new tag", f"its three draws, {name}"),
        (f"a preimage, {name}, derive", f"a preimage, {name}"),
        (f"{RELEASED_COSETS}, {name}", f"its cosets, {name}"),
    )
]
