"""Each theorem at the edge of what is accepted, and the checks of its hypotheses."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import partial

import model_parts
import numpy as np
import pytest
import reference
from model_lattice import Klein
from model_ring import dense_basis, dense_covariance
from reference import mp, real

import oascrypt
from oascrypt._encode import limbs
from oascrypt._kinds.lattice import LATTICE
from oascrypt._kinds.ring_lattice import RING_LATTICE
from oascrypt._kinds.rounder import ROUNDER
from oascrypt._plans import rounding
from oascrypt._plans.lattice import steps
from oascrypt._plans.lattice.dense import lattice_plan
from oascrypt._plans.lattice.gram_schmidt import Metric
from oascrypt._plans.lattice.sizes import Preset
from oascrypt._plans.ring import sizes as ring_sizes
from oascrypt._plans.ring.plan import ring_plan
from oascrypt._plans.smooth.densities import COARSE, Flooring
from oascrypt._plans.smooth.noise import integer_noise
from oascrypt._targets.gaussians import Variance

LOOSEST, WIDEST = Fraction(999, 1000), steps.WIDEST[-1]
TOP = 2**63 - 1  # of an entry of a basis


def fills(size):
    """Random bytes, and those that push each sum of uniform bits to an end."""
    return random.Random(size).randbytes(size), bytes(size), b"\xff" * size


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("budget", [LOOSEST, Fraction(1, 2**40)])
@pytest.mark.parametrize("sigma", [Fraction(1, 2**20), Fraction(1, 2), 150])
def test_a_gaussian_keeps_its_certificate_at_the_farthest_centre(sigma, budget, version):
    far, part = 1 - 2**8000, Fraction(1, 3)
    sampler = oascrypt.gaussian(sigma, tv_bound=budget, center=far + part, stream_version=version)
    drawn = {x - far: p for x, p in sampler.pmf().items()}
    with mp.workprec(200):
        distance = reference.tv(reference.gaussian(Fraction(sigma) ** 2, part, bits=160), drawn)
    assert distance <= real(sampler.certificate.tv) + 2**-150
    assert sampler.certificate.tv <= budget
    assert (min(drawn) + far, max(drawn) + far) == sampler.certificate.support
    assert set(sampler.sample(64, dtype=object) - far) <= set(drawn)


@pytest.mark.parametrize("sigma", [0.5, 0.75])
def test_the_narrowest_secret_widths_keep_the_loosest_bounds(sigma):
    rounder = oascrypt.rounder((0.5, 0.75), LOOSEST, relative_bound=LOOSEST)
    proved, far = rounder.certificate, rounding.MAX_CENTRE - 1
    drawn = {z - far: real(p) for z, p in rounder.pmf(far + Fraction(1, 2), sigma).items()}
    ideal = reference.gaussian(Fraction(sigma) ** 2, Fraction(1, 2), bits=400)
    most = 1 + real(proved.relative)
    assert sum(max(0, p - most * ideal[z]) for z, p in drawn.items()) <= real(proved.residual_tv)


@pytest.mark.parametrize("widths", [WIDEST, (0.5, WIDEST)])
def test_the_widest_rounder_wraps_at_neither_end_of_the_centres(widths, kernel):
    rounder = oascrypt.rounder(widths, 2**-40, relative_bound=0.5)
    plan, most = ROUNDER.plan(rounder._design), rounding.MAX_CENTRE - 1
    centres, sigmas = [most, -most] * 32, None if widths == WIDEST else [float(WIDEST)] * 64
    for data in fills(rounder.block_bytes):
        drawn = model_parts.rounder_blocks(plan).draw(data, 64)
        expected = model_parts.rounded(plan, drawn, centres, sigmas)
        assert rounder.transform(data, centres, sigmas).tolist() == expected
    for outside in (most + 1, -most - 1, float(most + 1)):
        with pytest.raises(ValueError, match=r"2\^62"):
            rounder.round([outside], sigmas and sigmas[0])


@pytest.mark.parametrize("q", [2**32 - 1, 2**32 + 1, 2**64 - 1])
def test_a_range_that_nearly_fills_its_words_has_the_distance_that_it_states(q):
    sampler = oascrypt.uniform(q, tv_bound=LOOSEST)
    inputs = 256**sampler.bytes_per_sample
    each, heavy = divmod(inputs, q)
    assert each >= 1
    assert sampler.certificate.tv == heavy * (Fraction(each + 1, inputs) - Fraction(1, q))
    assert set(sampler.transform(b"\xff" * sampler.block_bytes, dtype=np.uint64)) == {q - 1}


def test_the_longest_vector_at_the_loosest_budget_has_a_draw_for_each_place():
    n = 2**20
    sampler = oascrypt.fixed_weight(n, n - 1, tv_bound=LOOSEST)
    inputs = 256 ** (sampler.block_bytes // n)
    assert Fraction(sum(range(2, 2 * n + 1, 2)), 4 * inputs) <= sampler.certificate.tv <= LOOSEST
    assert sampler.transform(b"\xff" * sampler.block_bytes).tolist() == [[0] + [-1] * (n - 1)]


LATTICES = {  # each is a ring basis, which at degree 1 is a plain one too
    "widest step": ([[[1]]], {"sigma": WIDEST}),
    "widest and narrowest": ([[[1], [0]], [[0], [WIDEST // 2]]], {"sigma": WIDEST}),
    "chain": ([[[1], [0], [0]], [[TOP], [1], [0]], [[-TOP], [TOP], [1]]], {"sigma": 2}),
    "near int64": ([[[2**55, 3]]], {"sigma": 2**57}),
    "stretched projection": (
        [[[1, 0], [0, 1]]],
        {"covariance": [[[2**70, 0], [2**39, 0]], [[2**39, 0], [2**9, 0]]]},
    ),
}


@pytest.mark.parametrize("is_ring", [False, True], ids=["dense", "ring"])
@pytest.mark.parametrize("name", LATTICES)
def test_the_most_extreme_lattices_give_the_points_of_exact_arithmetic(name, is_ring):
    basis, width = LATTICES[name]
    flat = {"covariance": dense_covariance(width["covariance"])} if "covariance" in width else width
    klein, bounds = Klein(dense_basis(basis), **flat), {"tv_bound": LOOSEST}
    if is_ring:
        sampler, kind = oascrypt.ring_lattice(basis, **width, **bounds), RING_LATTICE
    else:
        sampler, kind = oascrypt.lattice(klein.basis, **flat, **bounds), LATTICE
    design = sampler._design
    plan, limit = kind.plan(design), 1 << design.centre_bits
    signs = np.array([1 if x > 0 else -1 for x in klein.duals[-1]]).reshape(design.point_shape)
    ends = (limit - 1, 1), (math.nextafter(limit, 0), 1), (3 * limit - 1, 3), (-TOP, 2**63)
    for data in fills(sampler.block_bytes):
        noises = model_parts.Blocks(plan["y"], plan["x"]).draw(data, design.steps)
        for entry, denominator in ends:
            centre = [Fraction(entry) * sign / denominator for sign in signs.ravel().tolist()]
            expected, _ = klein.point(centre, iter(noises), partial(klein.exact_sum, plan))
            over = {"denominator": denominator} if denominator > 1 else {}
            point = sampler.transform(data, center=signs * entry, **over)
            assert point.ravel().tolist() == expected
    for outside in (limit, -limit, float(limit)):
        with pytest.raises(ValueError, match=rf"2\^{design.centre_bits} in size"):
            sampler(signs * outside)


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("is_ring", [False, True], ids=["dense", "ring"])
@pytest.mark.parametrize("bounds", [{}, {"relative_bound": 0.5}])
def test_a_step_of_exactly_the_stated_limit_is_accepted_and_no_wider_one(length, is_ring, bounds):
    make = (
        partial(oascrypt.ring_lattice, [[[length]]])
        if is_ring
        else partial(oascrypt.lattice, [[length]])
    )
    make = partial(make, tv_bound=2**-40, seed=1, **bounds)
    assert 0.9 < make(sigma=length * 2**48).sample(2000).std() / (length * 2**48) < 1.1
    with pytest.raises(ValueError, match=r"over 2\^48"):
        make(variance=length**2 * (2**96 + Fraction(1, 2**31)))


@pytest.mark.parametrize("relative_bound", [None, LOOSEST, Fraction(1, 2**256)])
@pytest.mark.parametrize("tv_bound", [LOOSEST, Fraction(1, 2**256)])
@pytest.mark.parametrize("rank", [1, 2048, 2**17])
def test_the_budgets_meet_the_lemmas_at_every_rank_that_is_accepted(rank, tv_bound, relative_bound):
    budgets = steps.Budgets(rank, tv_bound, relative_bound)
    variance = budgets.least_width() ** 2 - steps.GAP
    allowed, used = ring_sizes.allowance(budgets, variance), budgets.relative(budgets.least_width())
    assert rank * rounding.relative_error(variance, budgets.tau) < 1
    assert (1 + used) * (1 + allowed.relative) - 1 <= budgets.allowed
    assert allowed.error < 1
    if allowed.relative:  # Lemma 8, in each step
        cut = ring_sizes.tail_cut(variance, budgets.step.denominator.bit_length() - 1)
        assert mp.expm1(real(rank * 2 * cut * allowed.error / variance)) <= real(allowed.relative)
    else:  # Lemma 6
        assert (rounding.centre_slope(variance) * (rank * allowed.error)).hi <= allowed.distance


def unproved(hypothesis):
    return pytest.raises(ArithmeticError, match=f"no certificate.*{hypothesis}")


def test_a_rounder_checks_what_its_arguments_should_ensure(monkeypatch):
    budget, narrow = Fraction(1, 2**20), Variance(Fraction(1, 5))
    with unproved("fits int64"):
        rounding.public_width(Variance(Fraction(2**122)), budget)
    with unproved("wide enough for its centre to move"):
        rounding.secret_width((narrow, narrow), budget, LOOSEST)
    with unproved("end on the integers"):
        integer_noise(Variance(Fraction(4)), Fraction(0), budget)
    with unproved("every half-integer"):
        Flooring(Variance(Fraction(1))).values(COARSE, Fraction(1), Fraction(0), 9)
    design = oascrypt.rounder(2, budget)._design
    monkeypatch.setattr(limbs, "MOST_TERMS", 2)
    with unproved("no limb"):
        design.shifted(None)


def test_a_lattice_checks_that_its_second_noise_fits():
    with unproved("fits two limbs"):
        steps.step_noise(steps.Budgets(1, LOOSEST, None), steps.X_LIMIT // 4)


@pytest.mark.parametrize("is_ring", [False, True], ids=["dense", "ring"])
def test_a_plan_checks_each_size_that_it_is_given(is_ring):
    basis = np.eye(2, dtype=np.int64)
    make = partial(ring_plan, basis[..., None]) if is_ring else partial(lattice_plan, basis)
    budgets = steps.Budgets(2, Fraction(1, 2**60), None)
    make = partial(make, Metric(Variance(Fraction(400))), budgets)
    plan = make()
    enough = Preset(plan.noise, plan.sizes, plan.matrix_limbs if is_ring else plan.limbs)
    assert make(enough).certificate == plan.certificate
    looser = replace(budgets, relative_bound=LOOSEST)
    for change, hypothesis in [
        ({"noise": steps.step_noise(budgets, 8)}, "wide enough for the widest step"),
        ({"noise": steps.step_noise(looser, 2**11)}, "suits the budgets"),
        ({"sizes": replace(plan.sizes, centre_bits=63)}, "fits int64"),
        ({"sizes": replace(plan.sizes, centre_bits=61)}, "limbs"),
        ({"sizes": replace(plan.sizes, fraction_limbs=2)}, "limbs|less than 1"),
        ({"constant_limbs": 1}, "each constant fits"),
    ]:
        with unproved(f"({hypothesis})"):
            make(replace(enough, **change))
    with pytest.raises(ArithmeticError, match=r"misses its budget|limbs are enough"):
        make(replace(enough, sizes=replace(plan.sizes, fraction_limbs=3)))
