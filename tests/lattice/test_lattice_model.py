"""`lattice` against a plain model: its tables, every limb of its arithmetic, and its stream."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import chain

import bases
import model_parts
import numpy as np
import pytest
from model_lattice import Klein, fixed_sum, inverse
from reference import mp, real

import oascrypt
from oascrypt._exact import balls
from oascrypt._kinds.lattice import LATTICE
from oascrypt._plans.lattice import dense as lattice
from oascrypt._plans.lattice import gram_schmidt
from oascrypt._plans.rounding import CENTRE_SLOPE
from oascrypt._run import _core
from oascrypt._samplers.secret_input import entries

HILBERT = [[Fraction(10**9, i + j + 1) for j in range(4)] for i in range(4)]
CASES = {  # between them, each number of limbs that has code of its own, and some that have not
    "gadget": (bases.gadget(12289), {"sigma": 5}, 90),
    "s": ([[1, 1], [0, 2]], {"s": 50}, 128),
    "fine": ([[2, 1], [-1, 3]], {"sigma": 10}, 170),
    "loose": ([[3, 1], [1, 4]], {"sigma": 9}, 8),
    "finest": ([[1, 1, 0], [0, 1, 2]], {"sigma": 2**40}, 256),
    "perturbation": (np.eye(4, dtype=int), {"covariance": HILBERT}, 128),
    "tilted plane": ([[1, 2, 0, 5], [0, -1, 2, 7]], {"covariance": HILBERT}, 90),
    "three limbs": ([[1, 0], [30000, 1]], {"sigma": 3}, 90),
    "skewed": ([[1000001, 1000000], [1000000, 999999]], {"sigma": 4 * 10**6}, 90),
    "very skewed": ([[1, 0, 0], [2**62, 1, 0], [5, -(2**40), 1]], {"sigma": 3}, 40),
    "long rows": (np.arange(600).reshape(2, 300) ** 3 % 11 - 5, {"sigma": 200}, 110),
    "NTRU": (bases.ntru_like(4), {"sigma": 300}, 128),
}
each_case = pytest.mark.parametrize("name", CASES)


def make(name, seed=1):
    basis, width, bits = CASES[name]
    return oascrypt.lattice(basis, tv_bound=Fraction(1, 2**bits), seed=seed, **width)


@cache
def parts(name):
    design = make(name)._design
    return design, LATTICE.plan(design), Klein(CASES[name][0], **CASES[name][1])


def centres_for(plan, columns, count):
    """Integers, and doubles of every size, up to the limit."""
    rng, bits = random.Random(1), plan["centerBits"]

    def whole():
        return rng.choice([-1, 1]) * rng.choice([2**bits - 1, rng.getrandbits(bits), 3])

    def double():
        size = rng.choice([bits, rng.randint(-300, bits), rng.randint(-9, 9), -1070])
        return math.ldexp(rng.uniform(-1, 1), size)

    return [[[entry() for _ in range(columns)] for _ in range(count)] for entry in (whole, double)]


def run_with(design, centre, y, x):
    """The core's point, if each step has this noise. `y` is in units of a dual's last place.

    Each kernel draws it nine times: with points in its lanes, and then with columns.
    """
    form = design.form
    limbs = [y >> 24 * j for j in range(1, form.fraction_limbs + 1)]
    values = [x, *(limb % 2**24 for limb in limbs[:-1]), limbs[-1]]
    sums = tuple((design.engine.core.rows - 1, (value % 2**64, 0)) for value in values)
    centres, points = np.array([centre] * 9), set()
    for kernel in oascrypt.available_kernels():
        core = _core.Lattice(kernel, replace(form, first=1, sums=sums))
        out = np.empty(centres.shape, np.int64)
        sink = _core.Points(core, entries(centres), centres.dtype.kind == "f", out)
        design.engine.core.transform(bytes(9 * design.engine.core.unit_bytes), sink)
        points |= set(map(tuple, out.tolist()))
    (point,) = points
    return list(point)


def test_the_cases_cover_the_shapes_of_the_core():
    shapes = {(design.form.limbs, design.form.whole) for design, _, _ in map(parts, CASES)}
    assert shapes >= {(7, 2), (8, 2), (9, 2), (10, 2)}
    assert {whole for _, whole in shapes} >= {2, 3, 4, 7}


@each_case
def test_the_tables_are_the_exact_numbers_rounded_as_the_format_says(name):
    _, plan, klein = parts(name)
    assert [list(map(int, row)) for row in plan["duals"]] == klein.table(plan)


@cache
def modelled(name):
    """For each list of centres, its points by both arithmetics, and then the bits that they use."""
    _, plan, klein = parts(name)
    blocks = model_parts.Blocks(plan["y"], plan["x"])
    noises, end = blocks.stream(klein.key(plan, b"seed", [1]), 9 * len(klein.basis))

    def points(centres, step_sum):
        steps = iter(noises)
        return [klein.point(centre, steps, step_sum)[0] for centre in centres]

    sums = fixed_sum(plan), partial(klein.exact_sum, plan)
    lists = centres_for(plan, len(klein.basis[0]), 9)
    return [(centres, [points(centres, own) for own in sums]) for centres in lists], end


@each_case
def test_a_seed_gives_the_points_of_exact_arithmetic_and_of_the_format(name, kernel):
    (cases, end), design = modelled(name), make(name)
    for centres, expected in cases:
        sampler = design.with_seed(b"seed").spawn(2)[1]
        drawn = [sampler(centres[0]).tolist(), *sampler.sample(center=centres[1:]).tolist()]
        assert expected == [drawn, drawn]
        assert sampler.bits_used == end


@each_case
def test_the_last_bit_of_a_steps_sum_decides_its_floor(name):
    """Random noise would hide a fault in a low limb, so Y is chosen to land on an integer."""
    design, plan, klein = parts(name)
    step_sum, last, one = fixed_sum(plan), len(klein.basis) - 1, 2 ** (24 * plan["fractionLimbs"])
    for centre in chain(*centres_for(plan, len(klein.basis[0]), 6)):
        edge = -int(step_sum(last, list(map(Fraction, centre)), 0, 77) * one) % one
        for y in (edge, edge - 2**24):
            noises = iter([(0, 77)] * (last + 1))
            expected, _ = klein.point(
                centre, noises, lambda *a, y=y: step_sum(*a) + mp.mpf(y) / one
            )
            assert run_with(design, centre, y, 77) == expected


@each_case
def test_the_most_extreme_noise_and_centres_overflow_nothing_and_stay_within_the_bounds(name):
    design, plan, klein = parts(name)
    noise, (rank, columns), step_sum = design.noise, design.basis.shape, fixed_sum(plan)
    room = 2**31 << 24 * (plan["restLimbs"] - 1)
    # A shift of the centre by e costs at most CENTRE_SLOPE e / sigma_Y in each step.
    allowed = dict(design.certificate.other_errors)["fixed-point arithmetic"]
    allowed = real(allowed) * mp.sqrt(real(noise.variance)) / real(rank * CENTRE_SLOPE)

    def checked(*step):
        assert abs(step_sum(*step) - klein.exact_sum(plan, *step)) < allowed
        return step_sum(*step)

    for y, x in zip(noise.y.noise.support, noise.second.x.noise.support, strict=True):
        for centre in chain(*centres_for(plan, columns, 8)):
            expected, most = klein.point(centre, iter([(y, x)] * rank), checked)
            units = y << 24 * plan["fractionLimbs"] - plan["point"]
            assert run_with(design, centre, units, x) == expected
            assert most < room
            if rank == columns:
                low, high = design.certificate.support
                for v, t in zip(expected, centre, strict=True):
                    assert low <= v - math.floor(t) <= high


@each_case
def test_nothing_depends_on_the_working_precision_or_the_tiles(name, monkeypatch):
    design, plan, _ = parts(name)
    monkeypatch.setattr(balls, "_TILE", 3)
    for guard in (0, 333):
        monkeypatch.setattr(lattice, "_GUARD_BITS", guard)
        other = make(name)._design
        assert (LATTICE.plan(other), other.certificate) == (plan, design.certificate)


@each_case
@pytest.mark.parametrize("point", [200, 700])
def test_the_balls_hold_the_exact_numbers(name, point):
    design, _, klein = parts(name)
    try:
        data = gram_schmidt.gram_schmidt(design.basis, klein.shape and np.array(klein.shape), point)
    except balls.Undecided:
        assert point == 200
        return
    rows = design.basis.astype(object)
    weights = np.array(inverse(klein.shape)) if klein.shape else np.eye(rows.shape[1], dtype=int)
    gram = rows @ weights @ rows.T
    variances = [inverse(gram[:i, :i])[-1][-1] for i in range(1, len(rows) + 1)]
    for enclosure, exact in (
        (data.duals(), np.array(klein.duals)),
        (data.spreads, np.array(inverse(gram)).diagonal()),
        (data.variances, np.array(variances)),
    ):
        for mid, value in zip(enclosure.mid.flat, exact.flat, strict=True):
            low, high = enclosure.bounds(mid)
            assert low <= value <= high
    assert data.condition >= (weights.trace() if klein.shape else 1)


def test_a_wrong_factor_does_not_pass_the_check(monkeypatch):
    eliminate = gram_schmidt._eliminate

    def spoilt(lower, point, least):
        factor = eliminate(lower, point, least)
        factor[-1, 0] += (len(lower) == 8) << point - 100
        return factor

    monkeypatch.setattr(gram_schmidt, "_eliminate", spoilt)
    with pytest.raises(ValueError, match="too skewed"):
        make("NTRU")
