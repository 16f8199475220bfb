"""With `constant_time=False`, `transform` is exact only for a count that is fixed in advance."""

import doctest
import hashlib
from collections import Counter
from fractions import Fraction

import numpy as np

import oascrypt

WEIGHTS = {0: 8, 1: 4, 2: 2, 3: 1, 4: 1}  # no walk is longer than 4 bits
TREE = oascrypt.Sampler(oascrypt.Table(WEIGHTS), constant_time=False)
EVERY_BYTE = [TREE.transform(bytes([byte])).tolist() for byte in range(256)]


def test_the_first_two_samples_of_a_byte_are_exact_and_independent():
    pairs = Counter(tuple(samples[:2]) for samples in EVERY_BYTE)
    assert pairs == {(x, y): a * b for x, a in WEIGHTS.items() for y, b in WEIGHTS.items()}


def test_all_its_samples_pooled_are_not_and_help_says_so():
    pooled = Counter(x for samples in EVERY_BYTE for x in samples)
    assert Fraction(pooled[4], pooled.total()) < Fraction(9, 10) * Fraction(1, 16)
    assert "only a count of samples that is fixed in advance" in " ".join(
        TREE.transform.__doc__.split()
    )


def test_the_recipe_in_help_gives_the_start_of_one_stream_however_often_it_starts_again():
    names = {"oascrypt": oascrypt}
    for example in doctest.DocTestParser().get_examples(TREE.transform.__doc__):
        exec(example.source, names)
    wide = oascrypt.gaussian(2**20, 2**-20, constant_time=False)  # over two bytes a sample
    for noise in (TREE, wide):
        stream = noise.transform(hashlib.shake_256(b"seed").digest(9999))
        for n in (0, 1, 100):
            assert np.array_equal(names["first_samples"](noise, b"seed", n), stream[:n])
