"""A pickle's key and place in its stream are checked, and so are a target's parameters."""

import pickle
from fractions import Fraction

import pytest

import oascrypt
from oascrypt import targets

KEY = bytes(range(32))


@pytest.mark.parametrize(
    "progress",
    [
        (b"", 0, 0),  # which would draw from the OS, and yet keep its noise across a fork
        (KEY[:16], 0, 0),
        (KEY.hex()[:32], 0, 0),
        (KEY, -1, 0),
        (KEY, 0.5, 0),
        (KEY, 2**200, 0),
        (KEY, 0, -1),
        (KEY, 0, 2**64 - 1),  # whose next children would be the first ones again
        (KEY,),
        None,
    ],
    ids=str,
)
def test_a_place_that_no_stream_has_is_refused(progress):
    sampler = oascrypt.uniform(17, seed=1)
    with pytest.raises(ValueError, match="damaged: its key or its place"):
        sampler.__setstate__(sampler.__getstate__() | {"progress": progress})


@pytest.mark.parametrize("field", ["version", "progress", "high"])
def test_a_missing_field_is_named(field):
    sampler = oascrypt.uniform(17, seed=1)
    state = sampler.__getstate__()
    del state[field]
    with pytest.raises(ValueError, match=f"damaged: it has no '{field}'"):
        sampler.__setstate__(state)


@pytest.mark.parametrize(
    ("target", "field", "value"),
    [
        (targets.Binomial(5, 0.5), "n", 10**12),
        (targets.Binomial(5, 0.5), "p", Fraction(2)),
        (targets.CenteredBinomial(2), "eta", -1),
        (targets.BetaBinomial(5, 1, 2), "alpha", Fraction(-1)),
        (targets.Hypergeometric(9, 4, 3), "draws", 10),
        (targets.Benford(), "base", 2**40),
        (targets.Boltzmann(1, 5), "n", 2**40),
        (targets.Gaussian("sqrt(2)", 0.5), "center", Fraction(2**8001)),
        (targets.HalfGaussian(s=8), "sigma", Fraction(0)),
        (targets.RoundedGaussian(2), "sigma", Fraction(-2)),
        (targets.TruncatedGaussian(2, 5), "limit", Fraction(-1)),
    ],
    ids=lambda value: value if isinstance(value, str) else "_",
)
def test_a_target_loads_only_with_parameters_that_its_class_takes(target, field, value):
    loaded = pickle.loads(pickle.dumps(target))
    assert loaded == target
    vars(loaded)[field] = value
    with pytest.raises(ValueError, match=field):
        pickle.loads(pickle.dumps(loaded))
