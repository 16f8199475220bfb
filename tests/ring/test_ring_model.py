"""`ring_lattice` against two plain models: its own format, and Klein's sampler on dense rows."""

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
from model_lattice import Klein
from model_ring import SetUp, Steps, dense_basis, dense_covariance, times_x
from reference import mp, real

import oascrypt
from oascrypt._constants import TAKE
from oascrypt._encode.packing import Packed
from oascrypt._kinds.ring_lattice import RING_LATTICE
from oascrypt._plans.ring import plan as ring_plan
from oascrypt._plans.ring.sizes import allowance, tail_cut
from oascrypt._plans.rounding import CENTRE_SLOPE
from oascrypt._run import _core
from oascrypt._samplers.secret_input import entries


def arbitrary(shape, size, seed=0):
    return np.random.default_rng(seed).integers(-size, size + 1, shape).tolist()


def gram(factor, scale):
    """scale (T T* + 1), from the dense matrix of T, as the manual says to read it."""
    m, n = len(factor), len(factor[0][0])
    dense = np.block([[np.transpose([times_x(f, i) for i in range(n)]) for f in r] for r in factor])
    square = (dense @ dense.T + np.eye(m * n, dtype=int)).astype(object) * scale
    return square.reshape(m, n, m, n)[..., 0].transpose(0, 2, 1).tolist()


def identity(m, n):
    return [[[int(a == b), *[0] * (n - 1)] for b in range(m)] for a in range(m)]


NTRU = bases.ntru_like(8)[::8].reshape(2, 2, 8).tolist()
SKEWED = [[[1, 0, 0, 0], [0] * 4], [[2**62, -(2**61), 5, 2**60], [1, 1, 0, 0]]]
CASES = {  # between them, each number of limbs that has code of its own, and some that have not
    "degree 1": ([[[1], [1]], [[0], [2]]], {"s": 50}, 90, None),
    "degree 2": ([[[3, 1]]], {"sigma": 9}, 8, None),
    "NTRU": (NTRU, {"sigma": 170}, 90, 34),
    "NTRU, with no relative bound": (NTRU, {"sigma": 300}, 90, None),
    "degree 32": (arbitrary((1, 1, 32), 3), {"sigma": 99}, 60, None),
    "wide": (arbitrary((2, 3, 4), 9), {"sigma": 2**40}, 128, None),
    "finest": (arbitrary((3, 3, 2), 9), {"sigma": 99}, 256, None),
    "large": (arbitrary((2, 2, 4), 2**40), {"sigma": 2**44}, 90, 60),
    "skewed": (SKEWED, {"sigma": 5}, 40, None),
    "perturbation": (identity(2, 8), {"covariance": gram(arbitrary((2, 3, 8), 3), 7)}, 90, None),
    "tilted plane": (
        arbitrary((2, 3, 4), 2),
        {"covariance": gram(arbitrary((3, 2, 4), 40, seed=1), Fraction(1000, 3))},
        90,
        None,
    ),
}
each_case = pytest.mark.parametrize("name", CASES)


def make(name, seed=1):
    basis, width, bits, relative = CASES[name]
    bounds = {"tv_bound": 2.0**-bits, "relative_bound": relative and 2.0**-relative}
    return oascrypt.ring_lattice(basis, seed=seed, **bounds, **width)


@cache
def parts(name):
    design = make(name)._design
    return design, RING_LATTICE.plan(design), SetUp(CASES[name][0], **CASES[name][1])


@cache
def dense(name):
    basis, width, *_ = CASES[name]
    if "covariance" in width:
        width = {"covariance": dense_covariance(width["covariance"])}
    return Klein(dense_basis(basis), **width)


def centres_for(design, count):
    """Integers, and doubles of every size. The first has one sign, and so one very large value."""
    rng, bits, (columns, degree) = random.Random(1), design.centre_bits, design.point_shape

    def whole():
        return rng.choice([-1, 1]) * rng.choice([2**bits - 1, rng.getrandbits(bits), 3])

    def double():
        size = rng.choice([bits, rng.randint(-300, bits), rng.randint(-9, 9), -1070])
        return math.ldexp(rng.uniform(-1, 1), size)

    integers, doubles = (
        [[[entry() for _ in range(degree)] for _ in range(columns)] for _ in range(count)]
        for entry in (whole, double)
    )
    return [[[[2**bits - 1] * degree] * columns, *integers[1:]], doubles]


def run_with(design, centre, noises):
    """The core's point on every kernel, for each step's own Y and X. Each byte is a digit."""
    form, widths = design.form, [8, *[3] * design.form.fraction_limbs, 8]
    firsts = np.cumsum([0, *widths]).tolist()
    sums = tuple((firsts[w], (0, *(256**i for i in range(size)))) for w, size in enumerate(widths))
    rows = []
    for y, x in noises:
        size, units = sum(widths[1:]), math.floor(y * 2 ** (24 * form.fraction_limbs))
        both = x.to_bytes(8, "little", signed=True) + units.to_bytes(size, "little", signed=True)
        rows.append(list(both))
    rows += [rows[0]] * (-len(rows) % 64)
    data = np.array(rows, np.uint8).reshape(-1, 64, firsts[-1]).transpose(0, 2, 1).tobytes()
    centre, points = np.array(centre), []
    for kernel in oascrypt.available_kernels():
        engine = _core.Blocks(kernel, (Packed(TAKE, planes=1, digits=1, levels=8),) * firsts[-1])
        out, core = (
            np.empty(centre.shape, np.int64),
            _core.Ring(kernel, replace(form, first=0, sums=sums)),
        )
        engine.transform(data, _core.Points(core, entries(centre), centre.dtype.kind == "f", out))
        points.append(out.tolist())
    assert points[1:] == points[:-1]
    return points[0]


def test_the_cases_cover_the_shapes_of_the_core():
    forms = [parts(name)[0].form for name in CASES]
    assert {len(form.factors) for form in forms} >= {4, 5, 6, 7}
    assert {len(form.factors) - form.fraction_limbs for form in forms} >= {2, 3, 5}
    assert {len(form.matrix) - len(form.factors) for form in forms} >= {1, 2, 3}
    assert min(form.first for form in forms) < 0 < max(form.first for form in forms)


@each_case
def test_the_tables_and_sizes_are_those_of_the_format(name):
    design, plan, exact = parts(name)
    assert design.form.tables() == exact.tables(plan)
    allowed = allowance(design.budgets, design.noise.variance).error
    sizes = exact.sizes(allowed, design.noise.reach, plan["exponent"])
    assert sizes == (plan["fractionLimbs"], plan["wholeLimbs"], plan["centerBits"])


@pytest.mark.parametrize("name", ["NTRU", "skewed", "tilted plane"])
@pytest.mark.parametrize("precision", [20, 3000])
def test_the_working_precision_changes_nothing(name, precision, monkeypatch):
    plan = parts(name)[1]
    monkeypatch.setattr(ring_plan, "_first_precision", lambda *_: precision)
    assert RING_LATTICE.plan(make(name)._design) == plan


@each_case
def test_a_seed_gives_the_points_of_the_format_and_of_an_exact_dense_klein(name, kernel):
    design, plan, exact = parts(name)
    steps, klein = Steps(design.basis.shape, plan), dense(name)
    for centres in centres_for(design, 3):
        sampler = make(name, b"seed").spawn(2)[1]
        drawn = [sampler(centres[0]).tolist(), *sampler.sample(center=centres[1:]).tolist()]
        blocks = model_parts.Blocks(plan["y"], plan["x"])
        noises, end = blocks.stream(exact.key(plan, b"seed", [1]), 3 * design.steps)
        assert sampler.bits_used == end
        pairs = iter(noises)
        assert drawn == [steps.from_pairs(centre, pairs) for centre in centres]
        pairs, exact_sum = iter(noises), partial(klein.exact_sum, plan)
        for centre, point in zip(centres, drawn, strict=True):
            assert list(chain(*point)) == klein.point(list(chain(*centre)), pairs, exact_sum)[0]


@each_case
def test_the_last_bit_of_every_steps_centre_decides_its_floor(name):
    """Random noise would hide a low limb's fault, so each sum lands on an integer or under it."""
    design, plan, _ = parts(name)
    steps, rng = Steps(design.basis.shape, plan), random.Random(2)
    for centre in chain(*centres_for(design, 4)):
        noises = []

        def on_the_edge(step, centre_at, noises=noises):
            x = rng.randint(*design.noise.second.x.noise.support)
            noises.append((-centre_at(x) % 1 - Fraction(rng.getrandbits(1), steps.one), x))
            return noises[-1]

        assert steps.point(centre, on_the_edge) == run_with(design, centre, noises)


@each_case
@pytest.mark.parametrize("ends", [(0, 0), (1, 1), (0, 1)], ids=["low", "high", "mixed"])
def test_extreme_noise_and_centres_overflow_nothing_and_keep_within_the_allowed_error(name, ends):
    design, plan, _ = parts(name)
    noise, klein, rng = design.noise, dense(name), random.Random(3)
    steps = Steps(design.basis.shape, plan)
    allowed = real(allowance(design.budgets, noise.variance).error)
    for centre in chain(*centres_for(design, 2)):
        noises, rest = [], [Fraction(c) for f in centre for c in f]

        def extreme(step, centre_at, noises=noises, rest=rest):
            end, i = rng.choice(ends), design.steps - 1 - step
            y = Fraction(noise.y.noise.support[end], 2**noise.y.fraction_bits)
            x = noise.second.x.noise.support[end]
            assert abs(real(centre_at(x)) - klein.exact_sum(plan, i, rest, 0, x)) <= allowed
            z = math.floor(centre_at(x) + y)
            rest[:] = [r - z * b for r, b in zip(rest, klein.basis[i], strict=True)]
            noises.append((y, x))
            return y, x

        point = steps.point(centre, extreme)
        assert point == run_with(design, centre, noises)
        assert list(chain(*point)) == [
            Fraction(c) - r for c, r in zip(chain(*centre), rest, strict=True)
        ]
        if design.basis.shape[0] == design.basis.shape[1]:
            assert max(map(abs, rest)) <= design.certificate.support[1]
    assert steps.largest < 64 * steps.scale


@each_case
def test_the_certificate_pays_for_the_allowed_error(name):
    """By the lemmas on coupling and on relative errors."""
    design, proved = parts(name)[0], parts(name)[0].certificate
    variance, rank = real(design.noise.variance), design.steps
    error = real(allowance(design.budgets, design.noise.variance).error)
    distance = real(dict(proved.other_errors)["fixed-point arithmetic"]) / rank
    ripple = 2 * mp.exp(-2 * mp.pi**2 * variance)
    smoothing = ((1 + ripple) / (1 - ripple)) ** rank
    assert proved.residual_tv <= design.budgets.tv_bound
    assert proved.relative <= design.budgets.allowed
    if real(CENTRE_SLOPE) * error / mp.sqrt(variance) > distance:
        tail = tail_cut(design.noise.variance, design.budgets.step.denominator.bit_length() - 1)
        smoothing *= mp.exp(2 * rank * tail * error / variance)
    assert smoothing - 1 <= real(proved.relative)


def test_a_fraction_is_as_exact_as_a_double(kernel):
    design, plan, _ = parts("NTRU")
    sampler, numerators = make("NTRU"), np.array(arbitrary((2, 8), 2**62))
    data = random.Random(4).randbytes(sampler.block_bytes)
    for denominator in (2**63 - 25, 3 << 21):
        pairs = iter(model_parts.Blocks(plan["y"], plan["x"]).draw(data, design.steps))
        centre = [[Fraction(c, denominator) for c in f] for f in numerators.tolist()]
        point = sampler.transform(data, center=numerators, denominator=denominator)
        assert point.tolist() == Steps(design.basis.shape, plan).from_pairs(centre, pairs)
