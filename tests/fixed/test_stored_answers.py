"""The self-test's stored answers are right, and decide which kernel is used."""

import numpy as np
import pytest

import oascrypt
from oascrypt._run import kernels, selftest

BYTES = selftest._BYTES


def words(count):
    return np.frombuffer(BYTES, "<u8", count).tolist()


def stored(subject):
    return selftest._SUBJECTS[subject][1]


def test_every_kernel_gives_the_stored_answers():
    assert {selftest.first_fault(name) for name in oascrypt.available_kernels()} == {None}


def test_the_stored_long_integers_are_those_of_the_formula():
    planes = np.frombuffer(BYTES, "<u4", 4 * 64).reshape(4, 64).T.tolist()
    offset, *coefficients = words(6)
    sums = []
    for u in planes[:63]:
        drawn = (2**79 - 67) * sum(word << 32 * j for j, word in enumerate(u)) >> 128
        sums.append(
            offset + sum(c * (drawn >> 16 * d & 0xFFFF) for d, c in enumerate(coefficients))
        )
    expected = np.array([total % 2**64 for total in sums], np.uint64)
    assert selftest._digest([expected]) == stored("long uniform integers")


def test_the_stored_split_is_that_of_the_formula():
    planes = np.frombuffer(BYTES, np.uint8, 6 * 64).reshape(2, 3, 64).astype(object)
    last = planes[:, 2]  # it holds two nibbles. Seven levels leave out the lowest bit.
    digits = ((planes[:, :2] & 0xFE).sum(axis=1) + (last & 0xF0) + (last << 4 & 0xF0)) >> 1
    noise = 3 + (5 << 24) + (7 << 48) + (digits[0] << 48 + 17) + (digits[1] << 72 + 2)
    before = np.array(words(256), object).reshape(2, 2, 64) % 2**30
    values = before[0, 0] + (before[1, 0] << 48)
    high = (2**23 + 1 + (9 << 24)) * values + noise >> 72
    both = np.array([values - (2**50 + 2**30 + 77) * high, high])
    expected = (np.array([both, both >> 48]) % 2**64).astype(np.uint64)
    assert selftest._digest([expected]) == stored("the gadget's cosets")


def plain_odds(z, v, bimodal, leak_sign):
    """The top and the bottom, as src_c/rejection/rejection.c states them."""
    halves = [word | 2**64 - 2**59 for word in words(2 * 73)]
    start, *factors = (
        low | high << 64 for low, high in zip(halves[::2], halves[1::2], strict=True)
    )
    start, one, peak, weights = start % 2**64 | 2**120, 2**120, 5 + 2**70, [1] * 9 + [3] * 3

    def decayed(x, exponent):
        for k, factor in enumerate(factors):
            x = x * factor >> 128 if exponent >> k & 1 else x
        return 0 if exponent >> len(factors) else x

    square = sum(w * b * b for w, b in zip(weights, v, strict=True))
    inner = sum(w * a * b for w, a, b in zip(weights, z, v, strict=True))
    exponent = peak - square + 2 * (abs(inner) if bimodal else inner)
    top = 0 if leak_sign and inner < 0 else decayed(start, exponent) if exponent >= 0 else one
    return top, one + decayed(one, 4 * abs(inner)) if bimodal else one


def test_the_stored_decisions_are_those_of_the_formula():
    entries = np.frombuffer(BYTES, "<i4").tolist()
    z, v = (
        [[x for n in (9, 3) for x in entries[first + n + n * i :][:n]] for i in range(16)]
        for first in (0, 200)
    )
    coins = [int.from_bytes(BYTES[16 * i :][:16], "little") for i in range(16)]
    expected = []
    for rule in ((False, False), (True, False), (False, True)):
        odds = [plain_odds(*pair, *rule) for pair in zip(z, v, strict=True)]
        kept = [coin * bottom >> 128 < top for coin, (top, bottom) in zip(coins, odds, strict=True)]
        assert 0 < sum(kept) < len(kept)
        text = np.frombuffer(b"%x %x" % odds[0], np.uint8)
        expected += [np.zeros(2, np.uint64), text, np.array(kept)]
    assert selftest._digest(expected) == stored("the rejection step")


@pytest.fixture
def spoil(monkeypatch):
    """Makes the named kernels give one wrong answer for the rejection step."""
    monkeypatch.delenv("OASCRYPT_KERNEL", raising=False)
    results, digest = selftest._SUBJECTS["the rejection step"]

    def spoil_kernels(*names):
        def spoilt(kernel):
            yield from results(kernel)
            if kernel in names:
                yield np.ones(1)

        monkeypatch.setitem(selftest._SUBJECTS, "the rejection step", (spoilt, digest))

    caches = kernels._failed_subject, kernels._best_sound_kernel
    for cached in caches:
        cached.cache_clear()
    yield spoil_kernels
    for cached in caches:
        cached.cache_clear()


@pytest.fixture
def vector_kernels():
    return oascrypt.available_kernels()[:-1] or pytest.skip("this CPU has only the portable kernel")


def test_a_kernel_that_fails_is_passed_over_with_one_warning(spoil, vector_kernels):
    spoil(*vector_kernels)
    with pytest.warns(RuntimeWarning, match="kernel disagrees .* Using the portable kernel"):
        assert "portable kernel" in repr(oascrypt.gaussian(3.2))
    assert "portable kernel" in repr(oascrypt.uniform(5))


def test_a_faulty_portable_kernel_does_not_discredit_the_others(spoil, vector_kernels):
    spoil("portable")
    assert f"{vector_kernels[0]} kernel" in repr(oascrypt.uniform(5))


@pytest.mark.parametrize("place", [0, -1])
def test_a_forced_kernel_that_fails_is_an_error(place, spoil, vector_kernels, monkeypatch):
    name = (*vector_kernels, "portable")[place]
    spoil(name)
    monkeypatch.setenv("OASCRYPT_KERNEL", name)
    with pytest.raises(RuntimeError, match=f"{name} kernel disagrees .* rejection step .* Unset"):
        oascrypt.uniform(5)


@pytest.mark.parametrize("forced", ["", "portable"])
def test_no_sampler_is_made_if_every_kernel_fails(forced, spoil, monkeypatch):
    spoil(*oascrypt.available_kernels())
    monkeypatch.setenv("OASCRYPT_KERNEL", forced)
    with pytest.raises(RuntimeError, match=r"No kernel passes.* another compiler"):
        oascrypt.uniform(5)
