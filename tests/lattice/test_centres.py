"""Fractions as centres, points from the caller's bytes, and a centre that is passed as a size."""

import math
import random
import warnings
from fractions import Fraction
from functools import cache
from itertools import islice

import bases
import model
import model_parts
import numpy as np
import pytest
from model_lattice import Klein, fixed_sum

import oascrypt
from oascrypt._kinds.lattice import LATTICE

BASIS = [[7, 1, 0], [-2, 9, 4]]


@cache
def design(rank=2):
    return oascrypt.lattice(BASIS if rank == 2 else bases.gadget(2**rank - 1), 50, 2**-90)


def seeded(rank=2):
    return design(rank).with_seed(b"seed")


@pytest.mark.parametrize("denominator", [1, 3, 2**24, 12289**3, 2**63 - 25, 2**63])
@pytest.mark.parametrize("dtype", ["i2", "i8", "u8"])
def test_fractions_give_the_points_of_the_format(denominator, dtype, kernel):
    sampler, klein = oascrypt.lattice(BASIS, 50, 2**-90, seed=b"seed"), Klein(BASIS, 50)
    plan, info, rng = LATTICE.plan(sampler._design), np.iinfo(dtype), random.Random(1)
    limit = denominator << plan["centerBits"]
    low, high = max(info.min, 1 - limit), min(info.max, limit - 1)
    rows = [[low, high, 0], *([rng.randint(low, high) for _ in range(3)] for _ in range(8))]
    noises, _ = model_parts.Blocks(plan["y"], plan["x"]).stream(klein.key(plan, b"seed"), 18)
    steps, step_sum = iter(noises), fixed_sum(plan)
    centres = [[Fraction(x, denominator) for x in row] for row in rows]
    drawn = sampler.sample(center=np.array(rows, dtype), denominator=denominator)
    assert drawn.tolist() == [klein.point(centre, steps, step_sum)[0] for centre in centres]


@pytest.mark.parametrize("denominator", [2**10, 3 * 2**10, 2**10 * (2**30 - 35)])
def test_a_fraction_gives_the_point_of_the_double_that_it_equals(denominator):
    doubles = np.random.default_rng(1).integers(-(2**20), 2**20, (200, 3)) / 2**10
    numerators = (doubles * 2**10).astype(np.int64) * (denominator >> 10)
    drawn = seeded().sample(center=numerators, denominator=denominator)
    assert (drawn == seeded().sample(center=doubles)).all()
    assert (drawn[0] == seeded()(numerators[0], denominator=denominator)).all()


@pytest.mark.parametrize(
    ("center", "denominator", "error", "message"),
    [
        ([0.5, 0, 0], 3, TypeError, "goes with integer"),
        ([1, 0, 0], 3.0, TypeError, "denominator must be an int"),
        *(([1, 0, 0], d, ValueError, "denominator") for d in (0, -3, 2**63 + 1)),
        *(([x * 3 << 51, 0, 0], 3, ValueError, r"/ denominator .* 2\^51") for x in (1, -1)),
    ],
)
def test_a_bad_fraction_is_refused_before_anything_is_drawn(center, denominator, error, message):
    sampler = seeded()
    with pytest.raises(error, match=message):
        sampler.sample(center=center, denominator=denominator)
    assert sampler.bits_used == 0


@pytest.mark.parametrize(("rank", "served", "count"), [(2, 32, 33), (3, 64, 1), (24, 8, 8)])
def test_transform_of_the_keystream_gives_the_streams_points(rank, served, count):
    sampler, other = seeded(rank), seeded(rank)
    centres = np.random.default_rng(1).integers(-999, 999, (count, len(design(rank)())))
    size = math.ceil(count / sampler.block_samples) * sampler.block_bytes
    data = bytes(islice(model.keystream(sampler._pool.key), size))
    drawn = sampler.transform(data, center=centres, denominator=7)
    assert (drawn == other.sample(center=centres, denominator=7)).all()
    assert (sampler.bits_used, other.bits_used) == (0, 8 * count * sampler.bytes_per_sample)
    assert sampler.block_samples == served
    assert (sampler.transform(data[: sampler.block_bytes]) == sampler()).all()
    for wrong in (data[:-1], data + bytes(sampler.block_bytes)):
        with pytest.raises(ValueError, match=f"data must be {size} bytes for {count} centre"):
            sampler.transform(wrong, center=centres)


def test_transform_takes_only_bytes_and_none_for_no_centres():
    assert seeded().transform(b"", center=np.zeros((0, 3))).shape == (0, 3)
    with pytest.raises(TypeError, match="data must be bytes"):
        seeded().transform([3571, 2, 3])


@pytest.mark.parametrize(
    ("size", "error"),
    [
        *((form([3571.5, 2.0, 1.0]), TypeError) for form in (list, tuple, np.array)),
        (np.full((2, 3), 3571), TypeError),
        ([-3571, 2, 1], ValueError),
        ([3571, 3571 * 10**20, 1], ValueError),
    ],
)
def test_a_centre_in_the_place_of_size_is_pointed_out_and_not_shown(size, error):
    with pytest.raises(error, match="center=") as refusal:
        seeded().sample(size)
    assert "3571" not in str(refusal.value)


@pytest.mark.parametrize("form", [list, np.array])
def test_a_size_that_could_be_a_centre_is_a_size_with_a_warning(form):
    with pytest.warns(UserWarning, match="center=") as caught:
        drawn = seeded().sample(form([57, 2, 3]))
    assert caught[0].filename == __file__
    assert "57" not in str(caught[0].message)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert (drawn == seeded().sample((57, 2, 3))).all()
        assert (drawn == seeded().sample(form([57, 2, 3]), center=[0, 0, 0])).all()
        assert seeded().sample(form([4, 5])).shape == (4, 5, 3)


@pytest.mark.parametrize("center", [None, [1, 2, 3]])
def test_a_huge_size_is_blamed_and_not_the_centre(center):
    with pytest.raises(ValueError, match=r"^size is too large"):
        seeded().sample(10**18, center=center)
