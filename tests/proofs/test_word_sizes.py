"""The sizes that docs/proofs/rounding.md and docs/proofs/lattices.md give for the core's words."""

import ctypes
import math
import os
import random
import struct
import subprocess
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from oascrypt._constants import LIMB_BITS, MOST_PAIRS
from oascrypt._encode.limbs import MOST_TERMS, rounding_form
from oascrypt._encode.packing import pack_noise
from oascrypt._plans.lattice.steps import GAP, WIDEST, X_LIMIT, Budgets
from oascrypt._plans.rounding import GAP as ROUNDER_GAP
from oascrypt._plans.rounding import public_width, secret_width, widening
from oascrypt._targets.gaussians import Variance

HERE = Path(__file__).parent
BASE = 2**LIMB_BITS


def power(bits):
    return Fraction(1, 2**bits)


def reach(smooth):
    return Fraction(max(map(abs, smooth.noise.support)), 2**smooth.fraction_bits)


@pytest.fixture(scope="module")
def root_of(tmp_path_factory):
    """The C core's digits, y and rest, for a width and a variance of 24 bits in units of 2^-24."""
    built = tmp_path_factory.mktemp("root") / "probe.so"
    compiler, source = os.environ.get("CC", "cc"), HERE.parents[1] / "src_c"
    flags = ["-shared", "-fPIC", f"-I{source}"]
    subprocess.run([compiler, *flags, HERE / "root_probe.c", "-o", built], check=True)
    probe = ctypes.CDLL(built, os.RTLD_LAZY).probe

    def run(width, variance, digits):
        found = (ctypes.c_int64 * (3 * digits + 1))()
        (bits,) = struct.unpack("<Q", struct.pack("<d", width))
        probe(found, *map(ctypes.c_uint64, (bits, 1022, variance, 6, digits)))
        return found[:digits], found[digits], found[digits + 1 :]

    return run


def widths_and_variances():
    """With every shift of the root, and with u at both ends of [1/4, 1)."""
    rng = random.Random(1)
    for _ in range(600):
        variance = rng.randrange(2**22 - 2**8, 2**24 - 2**11)
        least = math.sqrt(variance / BASE / (1 - ROUNDER_GAP)) * (1 + 2**-50)
        edge = math.sqrt(variance / BASE + 4.0 ** rng.randrange(-6, 48))
        spread = least * (1 + 2 ** rng.uniform(-20, 48))
        for width in (least, spread, math.nextafter(edge, 0), math.nextafter(edge, math.inf)):
            if width >= 0.5:
                yield width, variance


def test_the_square_root_keeps_the_bounds_of_its_proof(root_of):
    digits, worst = 16, Counter()
    for width, variance in widths_and_variances():
        u = Fraction(width) ** 2 - Fraction(variance, BASE)
        u *= Fraction(4) ** (64 - (math.floor(u * 4**64).bit_length() + 1) // 2)
        assert Fraction(1, 4) <= u < 1
        exact = math.isqrt(math.floor(u * BASE ** (2 * digits)))
        found, y, rest = root_of(width, variance, digits)
        so_far, errors = 0, []
        for i, digit in enumerate(found, 1):
            so_far = so_far * BASE + digit
            errors.append(abs(exact - so_far * BASE ** (digits - i)) / BASE ** (digits - i))
        assert so_far == exact
        worst |= Counter(
            y=abs(y / 2**29 * math.sqrt(u) - 1),
            first=errors[0],
            second=errors[1],
            later=max(errors[2:-1]),
            digit=max(map(abs, found)) / BASE,
            limb=max(map(abs, rest[digits + 1 :])),
        )
    assert 2**-30 < worst["y"] < 2**-27
    assert 1 / 2 < worst["first"] < 3 / 4 + 2**-14
    assert 1 / 2 < worst["second"] < 1.22
    assert 1 / 2 < worst["later"] < 0.72
    assert 1 <= worst["digit"] < 1.23
    assert 2**46 < worst["limb"] < 2**55


@pytest.mark.parametrize(
    ("low", "high", "bits"),
    [("1/2", 2**48, 128), ("1/2", 2**48, 2), ("1.2778", "1.8205", 90), (2**47, 2**48, 64)],
)
def test_a_rounder_has_few_terms_in_a_limb_and_short_noise(low, high, bits):
    ends = Variance(Fraction(low) ** 2), Variance(Fraction(high) ** 2)
    plan = secret_width(ends, power(bits), Fraction(1, 2))
    form = rounding_form(plan, [pack_noise(noise)[1] for noise in plan.noises], 3)
    second, widths = plan.widths.widening, form.widths
    assert max(Counter(form.limbs).values()) + 1 <= MOST_TERMS
    assert max(form.shifts) < LIMB_BITS
    assert widths.pieces <= 6
    assert widths.digits <= 16
    # X carries K's power of two, which varies with the width's octave and the root's shifts.
    octaves = math.frexp(plan.widths.high)[1] - math.frexp(plan.widths.low)[1]
    assert reach(second.x) * 2 ** (widths.lift + MOST_PAIRS + octaves) < 2**31 * BASE ** (
        widths.pieces - 1
    )
    assert reach(plan.y) < 32 * Fraction(low)
    assert reach(second.x) < 32 * 2**second.exponent


@pytest.mark.parametrize("bits", [1, 256])
def test_the_widest_public_rounder_stays_within_32_widths(bits):
    assert reach(public_width(Variance(Fraction(2**96)), power(bits)).y) < 32 * 2**48


@pytest.mark.parametrize(
    ("exponent", "bits"), [(3, 32), (3, 280), (11, 260), (49, 32), (49, 130), (49, 280)]
)
def test_the_second_noise_of_a_lattice_stays_within_32_widths(exponent, bits):
    """The grid is coarsest at 2^-260, and no rank asks for less than 2^-280."""
    second = widening(Fraction(1), Fraction(4**exponent), Fraction(1), power(bits))
    table_reach = math.sqrt(2 * bits * math.log(2))
    assert second.exponent == exponent
    assert table_reach - 1 < reach(second.x) / 2**exponent < table_reach + 2.5 < 32


@pytest.mark.parametrize("rank", [1, 2048])
@pytest.mark.parametrize("bits", [1, 4, 7, 8, 34, 256])
def test_the_second_noise_of_a_lattice_is_at_most_2_to_the_49_wide(rank, bits):
    budgets = Budgets(rank, power(256), power(bits))
    variance = budgets.least_width() ** 2 - GAP
    assert max(budgets.tau, variance) * max(WIDEST) ** 2 <= variance * 4**49
    assert X_LIMIT > 32 * 2**49
